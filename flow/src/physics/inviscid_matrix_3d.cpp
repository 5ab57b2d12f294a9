#include "physics/inviscid_terms.hpp"

template std::unique_ptr<inlay::flow::TermBuilder> inlay::flow::inviscid_terms<3, true>(const ModelContext&);
