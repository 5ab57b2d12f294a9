#include "physics/viscous_terms.hpp"

namespace inlay::flow {

template std::unique_ptr<TermBuilder> viscous_terms<2, true, true>(const ModelContext&);

}  // namespace inlay::flow
