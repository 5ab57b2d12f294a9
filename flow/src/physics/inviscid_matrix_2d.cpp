#include "physics/inviscid_terms.hpp"

template std::unique_ptr<inlay::flow::TermBuilder> inlay::flow::inviscid_terms<2, true>(const ModelContext&);
