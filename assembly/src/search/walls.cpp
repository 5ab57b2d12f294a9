#include "search/walls.hpp"

namespace inlay::assembly {

Walls::Walls(int dim, const std::vector<int>& families, std::size_t count, int run) : dim_(dim), run_(run) {
  faces_.reserve(count);
  for (const int family : families) sheets_.push_back({family});
}

void Walls::add(int grid, const std::array<int, 4>& nodes) {
  if (sheets_[grid].count++ == 0) {
    sheets_[grid].first = size();
    walled_.push_back(grid);
  }
  faces_.push_back({nodes, grid});
}

void Walls::index(const std::function<std::array<int, 4>(int)>& beside) {
  std::vector<Bounds> items;
  for (const int grid : walled_) {
    Sheet& sheet = sheets_[grid];
    sheet.slack = 0;
    items.assign((sheet.count + run_ - 1) / run_, {});
    for (int face = sheet.first; face < sheet.first + sheet.count; ++face) {
      faces_[face].slack = float(find_slack(face, beside(face)));
      sheet.slack = std::max(sheet.slack, slack(face));
      items[(face - sheet.first) / run_].add(bounds_of(face));
    }
    sheet.tree.refit(items);
  }
}

double Walls::find_slack(int face, const std::array<int, 4>& beside) const {
  const Point middle = centre(face), vector = area(face);
  const double size = norm(vector);
  // A neighbour's centre is off the face's plane by four times the height of the arc over the face.
  const auto height = [&](int n) {
    return beside[n] < 0 || size == 0 ? 0 : std::abs(dot(centre(beside[n]) - middle, vector)) / size;
  };
  return 0.02 * (dim_ == 3 ? std::sqrt(size) : size) +
         0.5 * (std::max(height(0), height(2)) + std::max(height(1), height(3)));
}

Point Walls::centre(int face) const {
  const auto [a, b, c, d] = corners(face);
  if (dim_ == 2) return 0.5 * (a + b);
  return faces_[face].nodes[0] == faces_[face].nodes[3] ? (a + b + c) / 3 : 0.25 * (a + b + c + d);
}

Point Walls::area(int face) const {
  const auto [a, b, c, d] = corners(face);
  return dim_ == 2 ? Point{a.y - b.y, b.x - a.x} : 0.5 * mesh::cross(c - a, d - b);
}

std::optional<Crossing> Walls::cross(int face, const Segment& segment) const {
  const auto p = corners(face);
  if (dim_ == 2) return cross_edge(segment, p[0], p[1]);
  const Point middle = centre(face);
  for (int n = 0; n < 4; ++n) {
    if (p[n] == p[(n + 1) % 4]) continue;
    if (const auto crossing = cross_triangle(segment, middle, p[n], p[(n + 1) % 4])) return crossing;
  }
  return std::nullopt;
}

double Walls::distance(int face, const Point& point) const {
  const auto p = corners(face);
  if (dim_ == 2) return distance_to_edge(point, p[0], p[1]);
  const Point middle = centre(face);
  double least = infinity;
  for (int n = 0; n < 4; ++n)
    least = std::min(least, distance_to_triangle(point, middle, p[n], p[(n + 1) % 4]));
  return least;
}

bool Walls::shares(int grid, int face, const Point& point) const {
  return search(grid, Bounds{point, point}.widened(slack(face) + sheets_[grid].slack), [&](int other) {
    const double both = slack(face) + slack(other);
    return bounds_of(other).distance(point) <= both && face_alike(face, other) &&
           distance(other, point) <= both;
  });
}

std::optional<Walls::Twin> Walls::twin(int grid, int face, const Point& point) const {
  const double reach = slack(face) + sheets_[grid].slack;
  if (!bounds(grid).widened(reach).contains(point)) return std::nullopt;
  const Point up = reach * normal(face);
  const Segment probe{point - up, 2 * up};
  std::optional<Twin> nearest;
  double least = infinity;
  trace(grid, probe, 1.0, [&](int other, const Crossing& crossing) {
    const double apart = reach * std::abs(2 * crossing.t - 1);
    if (apart < least && apart <= slack(face) + slack(other) && face_alike(face, other)) {
      least = apart;
      nearest = {other, probe.at(crossing.t)};
    }
  });
  return nearest;
}

}  // namespace inlay::assembly
