! A ring of triangles round a cylinder, in a Cartesian background, for a cell-centred solver.
! Under MPI, give the communicator in place of inlay_alone.
program triangles
  use inlay
  implicit none
  integer, parameter :: around = 96, rings = 24, cells = 2 * around * rings, wide = 80
  real(c_double), target :: x(around * (rings + 1)), y(size(x)), near(cells), far(wide * wide)
  integer(c_int), target :: corners(3, cells), wall(2, around), rim(2, around)
  integer(c_int) :: iblank(cells)
  real(c_double) :: exact(cells), error
  type(c_ptr) :: assembler
  integer :: i, j

  do j = 0, rings
    do i = 1, around
      x(node(i, j)) = 0.5d0 * 1.05d0**j * cos(2 * acos(-1d0) * i / around)
      y(node(i, j)) = 0.5d0 * 1.05d0**j * sin(2 * acos(-1d0) * i / around)
      if (j == rings) cycle
      corners(:, 2 * node(i, j) - 1) = [node(i, j), node(i, j + 1), node(i + 1, j + 1)]
      corners(:, 2 * node(i, j)) = [node(i, j), node(i + 1, j + 1), node(i + 1, j)]
    end do
  end do
  do i = 1, around
    wall(:, i) = [node(i, 0), node(i + 1, 0)]
    rim(:, i) = [node(i, rings), node(i + 1, rings)]
  end do

  call check(inlay_create(inlay_alone, 2, inlay_cells, 2, inlay_automatic, assembler))
  call check(inlay_add_unstructured(assembler, 0, size(x), x, y, y, 1, first_index=1))
  call check(inlay_add_elements(assembler, inlay_triangle, cells, corners))
  call check(inlay_add_faces(assembler, inlay_wall, 0, inlay_segment, around, wall))
  call check(inlay_add_faces(assembler, inlay_overset, 0, inlay_segment, around, rim))
  call check(inlay_add_cartesian(assembler, 1, [wide + 1, wide + 1], [-4d0, -4d0], [0.1d0, 0.1d0]))
  call check(inlay_update(assembler, inlay_full))
  call check(inlay_iblank(assembler, 0, cells, iblank))

  ! The field is x. A solver would advance it where iblank is 1.
  exact = [(sum(x(corners(:, i))) / 3, i = 1, cells)]
  near = merge(exact, 0d0, iblank == 1)
  far = [(-3.95d0 + 0.1d0 * mod(i, wide), i = 0, size(far) - 1)]
  call check(inlay_interpolate(assembler, [c_loc(near), c_loc(far)], 1))
  error = maxval(abs(near - exact), mask=iblank == -1)
  print "(i0, a, es8.1)", count(iblank == -1), " receivers, largest error", error
  call inlay_destroy(assembler)
  if (count(iblank == -1) == 0 .or. error > 1d-11) error stop

contains

  integer function node(step, ring)
    integer, intent(in) :: step, ring
    node = mod(step - 1, around) + 1 + around * ring
  end function

  subroutine check(code)
    integer(c_int), intent(in) :: code
    if (code == inlay_ok) return
    print "(a)", inlay_last_message()
    error stop
  end subroutine
end program
