inlay_module(solver_bridge PUBLIC inlay::flow inlay::assembly inlay::io INSTALL solver.hpp)
