// The area of walls that overlap, from their geometry alone.
#include "holes/body.hpp"

namespace inlay::assembly {
namespace {

class Wetted {
 public:
  explicit Wetted(const Body& body) : body_(body) {
    for (const Facet& facet : body.facets()) {
      if (facet.grid >= 0) longest_ = std::max(longest_, facet.bounds().diagonal());
    }
  }

  /// Of a `piece` of `facet`. A piece at the edge of an overlap is halved `depth` times more.
  double area(const Facet& facet, const Facet& piece, int depth) const {
    const int dim = body_.dim();
    const Point centre = piece.centre(dim);
    const bool counted = counts(facet, centre);
    const auto agrees = [&](const Point& corner) {
      return counts(facet, centre + 0.98 * (corner - centre)) == counted;
    };
    if (depth == 0 || std::ranges::all_of(std::span(piece.corners).first(dim), agrees))
      return counted ? piece.area(dim) : 0;
    const auto& [a, b, c] = piece.corners;
    const Point ab = 0.5 * (a + b), bc = 0.5 * (b + c), ca = 0.5 * (c + a);
    const auto part = [&](const Point& p, const Point& q, const Point& r) {
      return area(facet, {{p, q, r}}, depth - 1);
    };
    if (dim == 2) return part(a, ab, ab) + part(ab, b, b);
    return part(a, ab, ca) + part(ab, b, bc) + part(ca, bc, c) + part(ab, bc, ca);
  }

 private:
  /// Of the facets that stand for one piece of wall, the smallest counts. A buried one does not.
  bool counts(const Facet& facet, const Point& point) const {
    const Point normal = facet.normal(body_.dim());
    const double size = facet.bounds().diagonal(), reach = same_wall * longest_;
    bool shared = false;
    const bool beaten =
        body_.trace({point - reach * normal, 2 * reach * normal}, [&](int number, const Crossing& crossing) {
          const Facet& other = body_.facets()[number];
          const double other_size = other.bounds().diagonal(), apart = reach * std::abs(2 * crossing.t - 1);
          if (other.grid < 0 || other.grid == facet.grid || apart > same_wall * std::max(size, other_size) ||
              dot(other.normal(body_.dim()), normal) < same_facing)
            return false;
          shared = true;
          return std::pair(other_size, other.grid) < std::pair(size, facet.grid);
        });
    return !beaten && (shared || !body_.contains(point + 1e-3 * size * normal));
  }

  const Body& body_;
  double longest_ = 0;
};

}  // namespace

double wetted_area(const Body& body) {
  constexpr int halvings = 3;
  const Wetted wetted(body);
  double sum = 0;
  for (const Facet& facet : body.facets()) {
    if (facet.grid >= 0)
      sum += body.has_one_grid() ? facet.area(body.dim()) : wetted.area(facet, facet, halvings);
  }
  return sum;
}

}  // namespace inlay::assembly
