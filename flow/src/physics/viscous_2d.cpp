#include "physics/viscous_terms.hpp"

namespace inlay::flow {

template std::unique_ptr<TermBuilder> viscous_terms<2, false>(const ModelContext&);
template std::unique_ptr<TermBuilder> viscous_terms<2, true>(const ModelContext&);

}  // namespace inlay::flow
