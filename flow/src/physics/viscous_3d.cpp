#include "physics/viscous_terms.hpp"

namespace inlay::flow {

template std::unique_ptr<TermBuilder> viscous_terms<3, false>(const ModelContext&);
template std::unique_ptr<TermBuilder> viscous_terms<3, true>(const ModelContext&);

}  // namespace inlay::flow
