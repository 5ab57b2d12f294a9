/* A cylinder crosses a Cartesian background. Each rank holds a sector of the one and a strip of the other. */
#include <math.h>
#include <mpi.h>
#include <stdio.h>

#include <inlay/assembly/inlay.h>

enum { AROUND = 97, OUT = 25, WIDE = 81, NEAR = AROUND * OUT, FAR = WIDE * WIDE };

static double x[NEAR], y[NEAR], near[NEAR], far[FAR];
static int iblank[NEAR];

static void check(int code) {
  if (code == INLAY_OK) return;
  fprintf(stderr, "%s\n", inlay_message());
  MPI_Abort(MPI_COMM_WORLD, code);
}

int main(int argc, char** argv) {
  int rank, ranks;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  struct inlay_assembler* assembler;
  check(inlay_create(MPI_Comm_c2f(MPI_COMM_WORLD), 2, INLAY_NODES, 2, INLAY_AUTOMATIC, &assembler));

  /* Sectors are joined, and the ring is closed, where nodes have equal coordinates. */
  const int first = (AROUND - 1) * rank / ranks,
            sector[] = {(AROUND - 1) * (rank + 1) / ranks - first + 1, OUT};
  const int nodes = sector[0] * OUT;
  for (int n = 0; n < nodes; ++n) {
    const int i = (first + n % sector[0]) % (AROUND - 1), j = n / sector[0];
    const double angle = 2 * acos(-1) * i / (AROUND - 1), radius = 0.5 * pow(1.05, j);
    x[n] = radius * cos(angle);
    y[n] = radius * sin(angle);
  }
  check(inlay_add_structured(assembler, 0, sector, x, y, NULL, 1));
  check(inlay_add_side(assembler, INLAY_WALL, 0, INLAY_JMIN));
  check(inlay_add_side(assembler, INLAY_OVERSET, 0, INLAY_JMAX));

  const int row = (WIDE - 1) * rank / ranks, strip[] = {WIDE, (WIDE - 1) * (rank + 1) / ranks - row + 1};
  const double spacing[] = {0.1, 0.1}, origin[] = {-4, -4 + 0.1 * row};
  check(inlay_add_cartesian(assembler, 1, strip, origin, spacing));

  double error = 0;
  int receivers = 0;
  for (int step = 0; step <= 10; ++step) {
    const double rotation[] = {1, 0, 0, 0, 1, 0, 0, 0, 1}, shift[] = {0.13 * step, 0, 0};
    check(inlay_move(assembler, 0, rotation, shift));
    check(inlay_update(assembler, INLAY_FULL));
    check(inlay_iblank(assembler, 0, nodes, iblank));

    /* The field is x. A solver would advance it where iblank is 1. */
    for (int n = 0; n < nodes; ++n) near[n] = iblank[n] == 1 ? x[n] + shift[0] : 0;
    for (int n = 0; n < strip[0] * strip[1]; ++n) far[n] = origin[0] + spacing[0] * (n % WIDE);
    double* const field[] = {near, far};
    check(inlay_fill(assembler, field, 1));
    check(inlay_interpolate(assembler, field, 1));
    for (int n = 0; n < nodes; ++n) {
      if (iblank[n] != -1) continue;
      error = fmax(error, fabs(near[n] - x[n] - shift[0]));
      ++receivers;
    }
  }
  printf("rank %d: %d receivers in all steps, largest error %.1e\n", rank, receivers, error);
  inlay_destroy(assembler);
  MPI_Finalize();
  return receivers > 0 && error < 1e-11 ? 0 : 1;
}
