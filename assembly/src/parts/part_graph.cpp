#include "parts/part_graph.hpp"

#include <bit>
#include <utility>

#include "large_lists.hpp"

namespace inlay::assembly {
namespace {

using Key = std::uint64_t;

/// The finaliser of SplitMix64.
Key mixed(Key key) {
  key += 0x9e3779b97f4a7c15;
  key = (key ^ key >> 30) * 0xbf58476d1ce4e5b9;
  key = (key ^ key >> 27) * 0x94d049bb133111eb;
  return key ^ key >> 31;
}

/// For each node, a hash of the faces at it. A face between two cells cancels, so it is zero inside a part.
std::vector<Key> hash_open_faces(const PartMesh& parts, const std::vector<Key>& keys) {
  std::vector<Key> open = filled_large(keys.size(), Key{0});
  for (int c = 0; c < parts.cell_count(); ++c) {
    const CellNodes cell = parts.cell(c);
    const mesh::ShapeFacts& known = facts(cell.shape);
    for (int f = 0; f < known.face_count; ++f) {
      const auto corners = std::span(known.faces[f]).first(known.face_size(f));
      Key sum = 0;
      for (const int n : corners) sum += keys[cell.nodes[n]];
      sum = mixed(sum);
      for (const int n : corners) open[cell.nodes[n]] ^= sum;
    }
  }
  return open;
}

}  // namespace

/// Sets of nodes and cells that grow by turns, each from the newest members of the other.
class PartGraph::Front {
 public:
  explicit Front(const PartGraph& graph)
      : graph_(graph), nodes_(graph.mesh().node_count()), cells_(graph.mesh().cell_count()) {}

  void add_nodes(const std::vector<int>& nodes) {
    for (const int node : nodes) nodes_.add(node);
    share();
  }
  void add_cells(const std::vector<int>& cells) {
    for (const int cell : cells) cells_.add(cell);
  }
  void to_cells() {
    for (; nodes_.done < nodes_.list.size(); ++nodes_.done) {
      for (const int cell : graph_.mesh().cells_around(nodes_.list[nodes_.done])) cells_.add(cell);
    }
  }
  void to_nodes() {
    for (; cells_.done < cells_.list.size(); ++cells_.done) {
      for (const int node : graph_.mesh().cell(cells_.list[cells_.done])) nodes_.add(node);
    }
    share();
  }
  std::vector<int> points() { return std::move(graph_.at_nodes() ? nodes_.list : cells_.list); }

 private:
  struct Set {
    explicit Set(int count) : marks(count / 64 + 1) {}
    bool has(unsigned n) const { return (marks[n / 64] >> n % 64 & 1) != 0; }
    void add(unsigned n) {
      if (has(n)) return;
      marks[n / 64] |= std::uint64_t{1} << n % 64;
      list.push_back(int(n));
    }
    std::vector<std::uint64_t> marks;
    std::vector<int> list;
    std::size_t done = 0;
  };
  void share() {
    const auto notes = graph_.tell_copies<char>([&](int node, auto send) {
      if (nodes_.has(node)) send(1);
    });
    for (const auto& note : notes) nodes_.add(note.node);
  }

  const PartGraph& graph_;
  Set nodes_, cells_;
};

PartGraph::PartGraph(const mesh::Comm& comm, const PartMesh& parts, Centring centring)
    : comm_(comm), mesh_(&parts), at_nodes_(centring == Centring::node), later_copy_(parts.node_count()) {
  const std::vector<Key> keys = node_keys();
  std::vector<Key> open = hash_open_faces(parts, keys);
  open_.assign(open.begin(), open.end());
  link_copies(keys, open);
  for (const auto& [node, hash] : tell_copies<Key>([&](int own, auto send) { send(open[own]); }))
    open[node] ^= hash;
  outer_.assign(open.begin(), open.end());
  for (const PartMesh::BoundaryFace& wall : parts.walls()) {
    const CellNodes cell = parts.cell(wall.cell);
    const mesh::ShapeFacts& known = facts(cell.shape);
    auto& own = wall_keys_.emplace_back();
    for (int n = 0; n < known.face_size(wall.face); ++n) own[n] = keys[cell.nodes[known.faces[wall.face][n]]];
  }
}

std::vector<Key> PartGraph::node_keys() const {
  std::vector<Key> keys;
  reserve_large(keys, mesh_->node_count());
  // Cartesian parts round their coordinates differently, so they are measured from their grid's lowest
  // corner.
  struct Corner {
    int grid;
    Point origin;
  };
  std::vector<Corner> corners;
  for (const Part& part : mesh_->parts()) {
    if (part.coordinates.x == nullptr) corners.push_back({part.grid, part.origin});
  }
  corners = comm_.all_gather(std::move(corners));
  for (int p = 0; p < mesh_->parts().size(); ++p) {
    const Part& part = mesh_->parts()[p];
    Bounds origins;
    for (const Corner& corner : corners) {
      if (corner.grid == part.grid) origins.add(corner.origin);
    }
    const int first = mesh_->nodes().first(p);
    for (int n = first; n < mesh_->nodes().first(p + 1); ++n) {
      Key key = mixed(part.grid);
      if (!part.node_ids.empty()) {
        keys.push_back(mixed(key + part.node_ids[n - first]));
        continue;
      }
      const Point point = mesh_->node(p, n);
      for (int a = 0; a < mesh_->dim(); ++a) {
        const double value = part.coordinates.x != nullptr
                                 ? point[a]
                                 : std::round(1000 * (point[a] - origins.lo[a]) / part.spacing[a]);
        key = mixed(key + std::bit_cast<Key>(value == 0 ? 0.0 : value));
      }
      keys.push_back(key);
    }
  }
  return keys;
}

void PartGraph::link_copies(const std::vector<Key>& keys, const std::vector<Key>& open) {
  struct Copy {
    Key key;
    int rank, node;
  };
  std::vector<std::vector<Copy>> outgoing(comm_.size());
  for (int n = 0; n < keys.size(); ++n) {
    if (open[n] != 0) outgoing[keys[n] % comm_.size()].push_back({keys[n], comm_.rank(), n});
  }
  std::vector<Copy> copies;
  for (const auto& some : comm_.all_to_all(std::move(outgoing)))
    copies.insert(copies.end(), some.begin(), some.end());
  std::ranges::stable_sort(copies, {}, &Copy::key);
  std::vector<std::vector<Link>> links(comm_.size());
  for (auto first = copies.begin(); first != copies.end();) {
    const auto last =
        std::find_if(first, copies.end(), [&](const Copy& copy) { return copy.key != first->key; });
    for (auto a = first; a != last; ++a) {
      for (auto b = first; b != last; ++b) {
        if (a != b) links[a->rank].push_back({a->node, b->rank, b->node});
      }
    }
    first = last;
  }
  for (const auto& some : comm_.all_to_all(std::move(links)))
    links_.insert(links_.end(), some.begin(), some.end());
  std::ranges::stable_sort(links_, {}, &Link::node);
  for (const auto& [node, rank, copy] : links_) {
    if (std::pair(rank, copy) < std::pair(comm_.rank(), node)) later_copy_[node] = true;
  }
}

std::vector<int> PartGraph::reach(const std::vector<int>& points, int layers) const {
  Front front(*this);
  at_nodes_ ? front.add_nodes(points) : front.add_cells(points);
  for (int turn = 0; turn < 2 * layers; ++turn)
    at_nodes_ == (turn % 2 == 0) ? front.to_cells() : front.to_nodes();
  return front.points();
}

std::vector<int> PartGraph::points_at(const std::vector<int>& nodes) const {
  Front front(*this);
  front.add_nodes(nodes);
  if (!at_nodes_) front.to_cells();
  return front.points();
}

std::vector<int> PartGraph::points_of(const std::vector<int>& stencils) const {
  if (!at_nodes_) return points_at(stencils);
  Front front(*this);
  front.add_cells(stencils);
  front.to_nodes();
  return front.points();
}

}  // namespace inlay::assembly
