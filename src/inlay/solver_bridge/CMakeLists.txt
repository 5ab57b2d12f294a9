inlay_folder(solver_bridge PUBLIC inlay::flow inlay::assembly inlay::io)
