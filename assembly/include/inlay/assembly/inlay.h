/* Overset assembly from C, and from Fortran through inlay.f90. Later versions only add to this interface.
 *
 * Every function but inlay_message and inlay_destroy returns a code. Arrays stay the caller's: they are not
 * copied, and must outlive the assembler. Grids, parts and points are numbered from zero. A rank's parts are
 * numbered in the order in which they were added. An error in a collective function is returned on all ranks.
 */
#ifndef INLAY_H
#define INLAY_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { INLAY_OK = 0, INLAY_BAD_INPUT = 1, INLAY_ORPHANS = 2, INLAY_FAILED = 3 };
enum { INLAY_NODES = 0, INLAY_CELLS = 1 };
enum { INLAY_AUTOMATIC = 0, INLAY_IMPLICIT = 1, INLAY_XRAY = 2, INLAY_FLOOD = 3 };
enum { INLAY_FROZEN = 0, INLAY_WEIGHTS = 1, INLAY_FULL = 2 };
enum { INLAY_WALL = 0, INLAY_OVERSET = 1 };
enum { INLAY_IMIN = 0, INLAY_IMAX = 1, INLAY_JMIN = 2, INLAY_JMAX = 3, INLAY_KMIN = 4, INLAY_KMAX = 5 };
/* With their nodes in the order of CGNS. */
enum {
  INLAY_SEGMENT = 0,
  INLAY_TRIANGLE = 1,
  INLAY_QUADRILATERAL = 2,
  INLAY_TETRAHEDRON = 3,
  INLAY_PYRAMID = 4,
  INLAY_PRISM = 5,
  INLAY_HEXAHEDRON = 6
};
/* In place of a communicator: this process alone, without MPI. */
enum { INLAY_ALONE = -1 };

struct inlay_assembler;

/* What the last call on this thread had to say. Empty after INLAY_OK. */
const char* inlay_message(void);

/* `comm` is MPI_Comm_c2f of the caller's communicator. */
int inlay_create(int comm, int dim, int centring, int layers, int cutter, struct inlay_assembler** made);
void inlay_destroy(struct inlay_assembler* assembler);

/* Each adds a part. Counts, origin and spacing have `dim` entries. Node n is at x[n * stride], and so on. */
int inlay_add_cartesian(struct inlay_assembler* assembler, int grid, const int* node_counts,
                        const double* origin, const double* spacing);
int inlay_add_structured(struct inlay_assembler* assembler, int grid, const int* node_counts, const double* x,
                         const double* y, const double* z, int stride);
/* `first_index` is the number of the first node in elements and faces. */
int inlay_add_unstructured(struct inlay_assembler* assembler, int grid, int node_count, const double* x,
                           const double* y, const double* z, int stride, int first_index);

/* Each adds to the last part. `kind` is INLAY_WALL or INLAY_OVERSET. */
int inlay_add_elements(struct inlay_assembler* assembler, int shape, int count, const int* nodes);
int inlay_add_faces(struct inlay_assembler* assembler, int kind, int family, int shape, int count,
                    const int* nodes);
int inlay_add_side(struct inlay_assembler* assembler, int kind, int family, int side);
int inlay_set_node_ids(struct inlay_assembler* assembler, int count, const int64_t* ids);

/* Puts a grid at rotation * x + shift. The nine entries of the rotation go row by row. Call it on all ranks.
 */
int inlay_move(struct inlay_assembler* assembler, int grid, const double* rotation, const double* shift);
/* Says that a grid's coordinates were changed in place. */
int inlay_deform(struct inlay_assembler* assembler, int grid);
/* Assembles; the first time fully, after which no part can be added. With INLAY_ORPHANS, the results can
 * still be read. Collective. */
int inlay_update(struct inlay_assembler* assembler, int kind);

/* Copies out the iblank of a part's `count` points. */
int inlay_iblank(struct inlay_assembler* assembler, int part, int count, int* iblank);
/* For each of them, x, y and z of the move from the point to where it is interpolated, which keeps its height
 * above a wall. Mostly zero. */
int inlay_wall_corrections(struct inlay_assembler* assembler, int part, int count, double* moves);
/* Of all ranks' walls, with overlaps counted once. Per unit span in 2D. */
int inlay_wetted_area(struct inlay_assembler* assembler, double* area);
/* Each gives the count, and as many entries as there is `room` for. A term has five places: the receiver's
 * part and point, and the donor's rank, part and point. An uncovered point has two: its part and point. */
int inlay_donors(struct inlay_assembler* assembler, int64_t room, int* places, double* weights,
                 int64_t* count);
int inlay_uncovered(struct inlay_assembler* assembler, int64_t room, int* places, int64_t* count);
/* Likewise for a part's wall faces, in the order in which they were added. Each has seven values: the force
 * and the moment about the origin of unit pressure on it, and its wetted area, with overlaps counted once. */
int inlay_wall_shares(struct inlay_assembler* assembler, int part, int64_t room, double* shares,
                      int64_t* count);

/* `values` has an array for each part, with `components` values together for each point. Collective. */
int inlay_interpolate(struct inlay_assembler* assembler, double* const* values, int components);
int inlay_transpose(struct inlay_assembler* assembler, double* const* values, int components);
int inlay_fill(struct inlay_assembler* assembler, double* const* values, int components);

#ifdef __cplusplus
}
#endif
#endif
