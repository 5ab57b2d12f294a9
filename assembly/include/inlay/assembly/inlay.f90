! The interface of inlay.h for Fortran. Compile this file with your own. Grids, parts and points are numbered
! from zero. Arrays that are added must be contiguous, have the target attribute, and outlive the assembler.
module inlay
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int), parameter :: inlay_ok = 0, inlay_bad_input = 1, inlay_orphans = 2, &
      inlay_failed = 3
  integer(c_int), parameter :: inlay_nodes = 0, inlay_cells = 1
  integer(c_int), parameter :: inlay_automatic = 0, inlay_implicit = 1, inlay_xray = 2, &
      inlay_flood = 3
  integer(c_int), parameter :: inlay_frozen = 0, inlay_weights = 1, inlay_full = 2
  integer(c_int), parameter :: inlay_wall = 0, inlay_overset = 1
  integer(c_int), parameter :: inlay_imin = 0, inlay_imax = 1, inlay_jmin = 2, inlay_jmax = 3, &
      inlay_kmin = 4, inlay_kmax = 5
  integer(c_int), parameter :: inlay_segment = 0, inlay_triangle = 1, inlay_quadrilateral = 2, &
      inlay_tetrahedron = 3, inlay_pyramid = 4, inlay_prism = 5, inlay_hexahedron = 6
  integer(c_int), parameter :: inlay_alone = -1

  interface
    integer(c_int) function inlay_create(comm, dim, centring, layers, cutter, made) bind(c)
      import
      integer(c_int), value :: comm, dim, centring, layers, cutter
      type(c_ptr), intent(out) :: made
    end function
    integer(c_int) function inlay_add_cartesian(assembler, grid, node_counts, origin, spacing) bind(c)
      import
      type(c_ptr), value :: assembler
      integer(c_int), value :: grid
      integer(c_int), intent(in) :: node_counts(*)
      real(c_double), intent(in) :: origin(*), spacing(*)
    end function
    integer(c_int) function inlay_add_structured(assembler, grid, node_counts, x, y, z, stride) bind(c)
      import
      type(c_ptr), value :: assembler
      integer(c_int), value :: grid, stride
      integer(c_int), intent(in) :: node_counts(*)
      real(c_double), intent(in), target :: x(*), y(*), z(*)
    end function
    integer(c_int) function inlay_add_unstructured(assembler, grid, node_count, x, y, z, stride, first_index) &
        bind(c)
      import
      type(c_ptr), value :: assembler
      integer(c_int), value :: grid, node_count, stride, first_index
      real(c_double), intent(in), target :: x(*), y(*), z(*)
    end function
    integer(c_int) function inlay_add_elements(assembler, shape, count, nodes) bind(c)
      import
      type(c_ptr), value :: assembler
      integer(c_int), value :: shape, count
      integer(c_int), intent(in), target :: nodes(*)
    end function
    integer(c_int) function inlay_add_faces(assembler, kind, family, shape, count, nodes) bind(c)
      import
      type(c_ptr), value :: assembler
      integer(c_int), value :: kind, family, shape, count
      integer(c_int), intent(in), target :: nodes(*)
    end function
    integer(c_int) function inlay_add_side(assembler, kind, family, side) bind(c)
      import
      type(c_ptr), value :: assembler
      integer(c_int), value :: kind, family, side
    end function
    integer(c_int) function inlay_set_node_ids(assembler, count, ids) bind(c)
      import
      type(c_ptr), value :: assembler
      integer(c_int), value :: count
      integer(c_int64_t), intent(in), target :: ids(*)
    end function
    integer(c_int) function inlay_move(assembler, grid, rotation, shift) bind(c)
      import
      type(c_ptr), value :: assembler
      integer(c_int), value :: grid
      real(c_double), intent(in) :: rotation(*), shift(*)
    end function
    integer(c_int) function inlay_deform(assembler, grid) bind(c)
      import
      type(c_ptr), value :: assembler
      integer(c_int), value :: grid
    end function
    integer(c_int) function inlay_update(assembler, kind) bind(c)
      import
      type(c_ptr), value :: assembler
      integer(c_int), value :: kind
    end function
    integer(c_int) function inlay_iblank(assembler, part, count, iblank) bind(c)
      import
      type(c_ptr), value :: assembler
      integer(c_int), value :: part, count
      integer(c_int), intent(out) :: iblank(*)
    end function
    integer(c_int) function inlay_wall_corrections(assembler, part, count, moves) bind(c)
      import
      type(c_ptr), value :: assembler
      integer(c_int), value :: part, count
      real(c_double), intent(out) :: moves(3, *)
    end function
    integer(c_int) function inlay_wetted_area(assembler, area) bind(c)
      import
      type(c_ptr), value :: assembler
      real(c_double), intent(out) :: area
    end function
    integer(c_int) function inlay_donors(assembler, room, places, weights, count) bind(c)
      import
      type(c_ptr), value :: assembler
      integer(c_int64_t), value :: room
      integer(c_int), intent(out) :: places(*)
      real(c_double), intent(out) :: weights(*)
      integer(c_int64_t), intent(out) :: count
    end function
    integer(c_int) function inlay_uncovered(assembler, room, places, count) bind(c)
      import
      type(c_ptr), value :: assembler
      integer(c_int64_t), value :: room
      integer(c_int), intent(out) :: places(*)
      integer(c_int64_t), intent(out) :: count
    end function
    integer(c_int) function inlay_wall_shares(assembler, part, room, shares, count) bind(c)
      import
      type(c_ptr), value :: assembler
      integer(c_int), value :: part
      integer(c_int64_t), value :: room
      real(c_double), intent(out) :: shares(7, *)
      integer(c_int64_t), intent(out) :: count
    end function
    integer(c_int) function inlay_interpolate(assembler, values, components) bind(c)
      import
      type(c_ptr), value :: assembler
      type(c_ptr), intent(in) :: values(*)
      integer(c_int), value :: components
    end function
    integer(c_int) function inlay_transpose(assembler, values, components) bind(c)
      import
      type(c_ptr), value :: assembler
      type(c_ptr), intent(in) :: values(*)
      integer(c_int), value :: components
    end function
    integer(c_int) function inlay_fill(assembler, values, components) bind(c)
      import
      type(c_ptr), value :: assembler
      type(c_ptr), intent(in) :: values(*)
      integer(c_int), value :: components
    end function
    subroutine inlay_destroy(assembler) bind(c)
      import
      type(c_ptr), value :: assembler
    end subroutine
  end interface

contains

  function inlay_last_message() result(text)
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    interface
      type(c_ptr) function inlay_message() bind(c)
        import
      end function
    end interface
    call c_f_pointer(inlay_message(), letters, [huge(0)])
    text = ""
    do while (letters(len(text) + 1) /= c_null_char)
      text = text // letters(len(text) + 1)
    end do
  end function
end module
