inlay_folder(geometry PUBLIC inlay::mesh PRIVATE Boost::headers Eigen3::Eigen)
