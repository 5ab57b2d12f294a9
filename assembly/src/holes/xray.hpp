#pragma once

#include <cstdint>

#include "holes/body.hpp"

namespace inlay::assembly {

/// An image of a closed body along its last axis. Each pixel holds the bands of depth in which its rays
/// pierce the wall, and which of the stretches between them are inside.
class Xray {
 public:
  enum class Verdict { outside, inside, in_band };
  static constexpr int usual_pixels = 128, finest_division = 16;

  /// A uniform primary map, with `pixels` along the longer side of the image.
  explicit Xray(const Body& body, int pixels = usual_pixels);

  /// A piece of the wall, and its distance from the nearest other body.
  struct Gap {
    Bounds wall;
    double width = 0;
  };
  /// Narrower gaps than this need secondary maps.
  double widest_gap() const { return 2 * primary_.spacing; }
  /// Gives the pixels at the gaps secondary maps with two pixels to the gap's width, and drops all others.
  void adapt(const Body& body, std::span<const Gap> gaps);

  Verdict look(const Point& point) const;
  std::size_t bytes() const;

 private:
  struct Band {
    float lo = 0, hi = 0;  // From the origin.
    bool inside_beyond = false;
  };
  struct Map {
    Point origin;
    double spacing = 0;
    std::array<int, 2> counts{1, 1};
    std::vector<std::uint32_t> starts;
    std::vector<Band> bands;

    int column(const Point& point, int axis) const;
    int pixel(const Point& point) const { return column(point, 0) + counts[0] * column(point, 1); }
    Bounds footprint(int pixel) const;
    template <class Visit>
    void for_pixels(const Bounds& region, Visit&& visit) const;
  };
  void expose(const Body& body, Map& map) const;
  Verdict look(const Map& map, const Point& point) const;

  int axis_;
  Bounds bounds_;
  Map primary_;
  std::map<int, Map> secondary_;
};

}  // namespace inlay::assembly
