inlay_folder(io PUBLIC inlay::mesh PRIVATE ${CGNS_LIBRARY} PkgConfig::INLAY_HDF5)
