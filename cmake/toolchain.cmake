# The oldest compilers that have the ranges, vector shuffles and captures that the code uses.
set(inlay_oldest_GNU 12)
set(inlay_oldest_Clang 16)
set(oldest ${inlay_oldest_${CMAKE_CXX_COMPILER_ID}})
if(NOT oldest)
  message(WARNING "Inlay is tested with GCC and Clang, and this compiler is ${CMAKE_CXX_COMPILER_ID}.")
elseif(CMAKE_CXX_COMPILER_VERSION VERSION_LESS oldest)
  message(FATAL_ERROR "Inlay needs GCC ${inlay_oldest_GNU} or Clang ${inlay_oldest_Clang}, or later, and "
    "${CMAKE_CXX_COMPILER} is version ${CMAKE_CXX_COMPILER_VERSION}. Set CXX, and configure a new build folder.")
endif()

find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM AND PROJECT_IS_TOP_LEVEL AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE_PROGRAM})
endif()

# An active environment's Python, or else the system's, which sees the system's NumPy.
if(INLAY_PYTHON OR INLAY_TESTS)
  find_program(Python3_EXECUTABLE python3 HINTS ENV VIRTUAL_ENV ENV CONDA_PREFIX /usr PATH_SUFFIXES bin
    NO_CMAKE_PATH NO_CMAKE_ENVIRONMENT_PATH)
endif()

if(INLAY_ASSERTIONS)
  add_compile_definitions(INLAY_ASSERTIONS _GLIBCXX_ASSERTIONS)
endif()
if(INLAY_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()
