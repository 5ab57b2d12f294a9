// Checks every step of a motion with each cutter: bench_assembly_motion store|flap [STEPS]
// [structured|node|cell]. The checksums are the same on any number of ranks. The exit status is 1 if a check
// fails.
#include "../tests/assembly/moving_cases.hpp"

int main(int argc, char** argv) {
  using namespace inlay;
  using assembly::Cutter;
  const mesh::MpiSession session;
  const auto comm = mesh::Comm::world();
  const std::vector<std::string> words(argv + 1, argv + argc);
  const auto moving = argc > 1 && words[0] == "flap" ? test::MovingCase::flap() : test::MovingCase::store();
  const int steps = argc > 2 ? std::stoi(words[1]) : 100;
  bool failed = false;
  for (const std::string kind : {"structured", "node", "cell"}) {
    if (argc > 3 && words[2] != kind) continue;
    for (const auto& [name, cutter] :
         {std::pair{"implicit", Cutter::implicit}, {"xray", Cutter::xray}, {"flood", Cutter::flood}}) {
      const auto centring = kind == "node" ? assembly::Centring::node : assembly::Centring::cell;
      const auto outcome =
          kind == "structured"
              ? test::move_structured(comm, moving, cutter, steps, 1)
              : test::move_parts(comm, moving, {.centring = centring, .cutter = cutter}, steps, 1);
      const bool faulty = comm.any(!outcome.faults.empty());
      failed = failed || faulty;
      fmt::print("{}", outcome.faults);
      if (comm.rank() == 0)
        fmt::print("{:10} {:8} {} steps {}, checksum {:016x}\n", kind, name, steps,
                   faulty ? "FAILED" : "valid", outcome.checksum);
      std::fflush(stdout);
    }
  }
  return failed ? 1 : 0;
}
