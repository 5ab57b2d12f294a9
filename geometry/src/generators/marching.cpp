// A front leaves the wall along its normal n, with implicit dissipation as in Chan and Steger (1992):
//
//     dx/dd = v n + nu x_ii / |x_i|^2
//
// The viscosity nu goes with the distance d, so the grid is orthogonal at the wall. Along the front, the last
// term evens out the spacing. Across it, it lifts the front out of hollows before their lines can cross.

#include "generators/marching.hpp"

#include <algorithm>
#include <optional>
#include <vector>

#include <inlay/mesh/metrics.hpp>

namespace inlay::geometry {
namespace {

using namespace mesh;

/// Solves x[i] - weights[i] (x[i-1] - 2 x[i] + x[i+1]) = right[i] round a ring.
std::vector<Point> diffused(std::vector<Point> right, const std::vector<double>& weights) {
  // Elimination leaves x[i] = right[i] + next[i] x[i+1] + last[i] x[n-1].
  const int n = int(right.size());
  std::vector<double> next(n), last(n);
  for (int i = 0; i < n - 1; ++i) {
    const double w = weights[i], pivot = 1 + 2 * w - (i > 0 ? w * next[i - 1] : 0);
    next[i] = w / pivot;
    last[i] = w * (i > 0 ? last[i - 1] : 1) / pivot;
    right[i] = (right[i] + (i > 0 ? w * right[i - 1] : Point{})) / pivot;
  }
  last[n - 2] += next[n - 2];
  for (int i = n - 3; i >= 0; --i) {
    right[i] += next[i] * right[i + 1];
    last[i] += next[i] * last[i + 1];
  }
  const double w = weights[n - 1];
  right[n - 1] = (right[n - 1] + w * (right[0] + right[n - 2])) / (1 + w * (2 - last[0] - last[n - 2]));
  for (int i = 0; i < n - 1; ++i) right[i] += last[i] * right[n - 1];
  return right;
}

std::vector<double> smoothed(std::vector<double> values) {
  const int n = int(values.size());
  for (int pass = 0; pass < 4; ++pass) {
    const std::vector<double> old = values;
    for (int i = 0; i < n; ++i) values[i] = (old[(i + n - 1) % n] + 2 * old[i] + old[(i + 1) % n]) / 4;
  }
  return values;
}

class Front {
 public:
  /// `dissipation` is the viscosity of a straight front, over its distance from the wall.
  Front(std::span<const Point> wall, double dissipation)
      : points_(wall.begin(), wall.end()), shapes_(wall.size()), dissipation_(dissipation) {
    measure();
  }

  const std::vector<Point>& points() const { return points_; }

  double distance() const { return distance_; }

  /// Goes on by `height`, or by less if a node has then moved `most_stretch` times as far.
  void advance(double height, double most_stretch) {
    constexpr int fewest_steps = 4, most_steps = 200;
    const std::vector<double> speeds = speeds_at(distance_ + height);
    for (double left = height; left > 1e-6 * height;) {
      const double length = std::min(
          left / stretch_, std::clamp(safe_step(), height / most_steps, height / fewest_steps) / stretch_);
      const std::vector<Point> before = points_;
      step(length, speeds);
      measure();
      distance_ += length;
      left -= stretch_ * length;
      stretch_ = 1;
      for (std::size_t i = 0; i < before.size(); ++i)
        stretch_ = std::max(stretch_, norm(points_[i] - before[i]) / (most_stretch * length));
    }
  }

 private:
  struct Shape {
    Point normal, second_difference;
    double spacing = 0;
    double turn = 0;  ///< In radians, and positive in a hollow.
  };

  void measure() {
    const int n = int(points_.size());
    for (int i = 0; i < n; ++i) {
      const Point before = points_[i] - points_[(i + n - 1) % n], after = points_[(i + 1) % n] - points_[i];
      const Point along = normalized(before) + normalized(after);
      // The sides of a cusp cancel, and it points the way between them.
      const bool cusp = norm(along) < 0.1;
      const Point normal = cusp ? normalized(before) - normalized(after) : Point{-along.y, along.x};
      const double turn = std::atan2(cross(before, after).z, dot(before, after));
      shapes_[i] = {normalized(normal), after - before, (norm(before) + norm(after)) / 2,
                    cusp ? -std::abs(turn) : turn};
    }
  }

  /// A step that changes no spacing by much.
  double safe_step() const {
    double length = HUGE_VAL;
    for (const Shape& shape : shapes_) length = std::min(length, 0.2 * shape.spacing / std::abs(shape.turn));
    return length;
  }

  /// Parts of the front that face each other slow down as they near, so that the mouth of a cove stays open
  /// until the front has left it.
  std::vector<double> speeds_at(double distance) const {
    const int n = int(points_.size()), stride = 1 + n / 1000;
    std::vector<double> speeds(n, 1);
    for (int i = 0; i < n; ++i) {
      for (int k = 0; k < n; k += stride) {
        if (dot(shapes_[i].normal, shapes_[k].normal) > -0.5) continue;
        const Point way = points_[k] - points_[i];
        const double ahead = dot(way, shapes_[i].normal);
        if (ahead > 0) speeds[i] = std::min(speeds[i], dot(way, way) / (2 * distance * ahead));
      }
    }
    return smoothed(std::move(speeds));
  }

  void step(double length, const std::vector<double>& speeds) {
    // The viscosity is up to four times as large in a hollow. Where the front bulges, most of what it would
    // take from the advance is given back, or a sharp edge would recede.
    constexpr double hollow_gain = 4, most_gain = 3, given_back = 0.7;
    const int n = int(points_.size());
    const double distance = distance_ + length / 2;
    std::vector<double> hollows(n), weights(n);
    for (int i = 0; i < n; ++i) hollows[i] = std::max(shapes_[i].turn, 0.0) * distance / shapes_[i].spacing;
    hollows = smoothed(std::move(hollows));
    for (int i = 0; i < n; ++i) {
      const Shape& shape = shapes_[i];
      const double viscosity = dissipation_ * distance * (1 + std::min(hollow_gain * hollows[i], most_gain));
      weights[i] = viscosity * length / (shape.spacing * shape.spacing);
      const double bulge = std::max(-dot(shape.second_difference, shape.normal), 0.0);
      points_[i] += (speeds[i] * length + given_back * weights[i] * bulge) * shape.normal;
    }
    points_ = diffused(std::move(points_), weights);
  }

  std::vector<Point> points_;
  std::vector<Shape> shapes_;
  double dissipation_, distance_ = 0;
  double stretch_ = 1;  // By how much the last step's fastest node was too fast.
};

/// Where the front rushes out of a cove, a finite `most_stretch` puts more layers. The outer ones make up the
/// distance.
Block march(std::span<const Point> wall, std::span<const double> distances, double dissipation,
            double most_stretch) {
  const int around = int(wall.size()), layers = int(distances.size()) - 1;
  const double reach = distances.back();
  Block block("airfoil", {around, layers}, 2);
  Front front(wall, dissipation);
  for (int j = 0; j <= layers; ++j) {
    if (j > 0) {
      const double share = (distances[j] - distances[j - 1]) / (reach - distances[j - 1]);
      front.advance(share * (reach - front.distance()), most_stretch);
    }
    for (int i = 0; i <= around; ++i) block.point({i, j}) = front.points()[i % around];
  }
  return block;
}

/// Such a cell has an area, but its children may not.
bool is_convex(const Block& block, const Index& cell) {
  const std::array p{block.point(cell), block.point(cell + Index(1, 0, 0)),
                     block.point(cell + Index(1, 1, 0)), block.point(cell + Index(0, 1, 0))};
  for (int n = 0; n < 4; ++n) {
    if (!(cross(p[(n + 1) % 4] - p[n], p[(n + 3) % 4] - p[n]).z > 0)) return false;
  }
  return true;
}

}  // namespace

std::pair<bool, int> faults_of(const Block& block) {
  int concave = 0;
  for (const Index cell : block.cells) concave += is_convex(block, cell) ? 0 : 1;
  return {first_folded_cell(block, 2).has_value(), concave};
}

Block marched_block(std::span<const Point> wall, std::span<const double> distances) {
  // Too little dissipation lets lines cross in a hollow, and too much shears the cells beside it.
  std::optional<Block> best;
  for (const double dissipation : {0.25, 0.5, 0.125, 1.0, 0.06}) {
    for (const double most_stretch : {HUGE_VAL, 2.0, 1.0}) {
      Block block = march(wall, distances, dissipation, most_stretch);
      if (faults_of(block).second == 0) return block;
      if (!best || faults_of(block) < faults_of(*best)) best = std::move(block);
    }
  }
  return std::move(*best);
}

}  // namespace inlay::geometry
