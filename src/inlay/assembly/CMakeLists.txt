inlay_folder(assembly PUBLIC inlay::mesh)
