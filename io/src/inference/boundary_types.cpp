#include "inference/boundary_types.hpp"

#include <span>

#include <inlay/io/grid_file.hpp>
#include <inlay/io/text.hpp>

namespace inlay::io {

using mesh::BoundaryKind;
using enum mesh::BoundaryKind;

namespace {

struct Type {
  std::string_view name;
  std::optional<BoundaryKind> kind;
};

// In each table, the first name of a kind is the one written.
constexpr Type own_types[] = {{"wall", wall},         {"slip_wall", slip_wall},    {"farfield", farfield},
                              {"symmetry", symmetry}, {"inflow", inflow},          {"outflow", outflow},
                              {"overset", overset},   {"extrapolate", extrapolate}};

constexpr Type cgns_types[] = {{"BCWall", wall},
                               {"BCWallViscous", wall},
                               {"BCWallViscousHeatFlux", wall},
                               {"BCWallViscousIsothermal", wall},
                               {"BCWallInviscid", slip_wall},
                               {"BCFarfield", farfield},
                               {"BCInflowSupersonic", farfield},
                               {"BCSymmetryPlane", symmetry},
                               {"BCAxisymmetricWedge", symmetry},
                               {"BCInflowSubsonic", inflow},
                               {"BCInflow", inflow},
                               {"BCTunnelInflow", inflow},
                               {"BCOutflowSubsonic", outflow},
                               {"BCOutflow", outflow},
                               {"BCTunnelOutflow", outflow},
                               {"BCExtrapolate", extrapolate},
                               {"BCOutflowSupersonic", extrapolate},
                               {"BCDegenerateLine", extrapolate},
                               {"BCDegeneratePoint", extrapolate},
                               {"BCSymmetryPolar", extrapolate},
                               {"BCGeneral", {}},
                               {"BCDirichlet", {}},
                               {"BCNeumann", {}},
                               {"UserDefined", {}},
                               {"Null", {}}};

constexpr Type map_types[] = {{"viscous_solid", wall},
                              {"viscous_wall", wall},
                              {"viscous", wall},
                              {"adiabatic_wall", wall},
                              {"noslip_wall", wall},
                              {"no_slip_wall", wall},
                              {"solid_wall", wall},
                              {"noslip", wall},
                              {"no_slip", wall},
                              {"tangency", slip_wall},
                              {"inviscid_wall", slip_wall},
                              {"inviscid_solid", slip_wall},
                              {"inviscid", slip_wall},
                              {"euler_wall", slip_wall},
                              {"slip", slip_wall},
                              {"farfield_riem", farfield},
                              {"farfield_roe", farfield},
                              {"far_field", farfield},
                              {"far", farfield},
                              {"riemann", farfield},
                              {"characteristic", farfield},
                              {"free_stream", farfield},
                              {"freestream", farfield},
                              {"supersonic_inflow", farfield},
                              {"symmetry", symmetry},
                              {"sym", symmetry},
                              {"subsonic_inflow_pt", inflow},
                              {"subsonic_inflow", inflow},
                              {"subsonic_outflow", outflow},
                              {"inlet", inflow},
                              {"back_pressure", outflow},
                              {"subsonic_outflow_p0", outflow},
                              {"outlet", outflow},
                              {"farfield_extr", extrapolate},
                              {"extrapolation", extrapolate},
                              {"supersonic_outflow", extrapolate},
                              {"overset", overset},
                              {"overset_interp", overset},
                              {"chimera", overset}};

const Type* find(std::span<const Type> types, std::string_view name) {
  const auto found = std::ranges::find(types, name, &Type::name);
  return found == types.end() ? nullptr : &*found;
}

std::string_view first_name(std::span<const Type> types, BoundaryKind kind) {
  return std::ranges::find(types, std::optional(kind), &Type::kind)->name;
}

}  // namespace

std::string_view name_of(BoundaryKind kind) { return first_name(own_types, kind); }

std::optional<BoundaryKind> boundary_kind(std::string_view name) {
  const Type* type = find(own_types, name);
  return type != nullptr ? type->kind : std::nullopt;
}

bool is_cgns_type(std::string_view type) { return find(cgns_types, type) != nullptr; }

std::optional<BoundaryKind> kind_of_cgns_type(std::string_view name) {
  const Type* type = find(cgns_types, name);
  return type != nullptr ? type->kind : std::nullopt;
}

std::string_view cgns_type_of(BoundaryKind kind) {
  return kind == overset ? "UserDefined" : first_name(cgns_types, kind);
}

bool is_vague_type(std::string_view type) {
  return type == "BCInflow" || type == "BCOutflow" || type == "BCExtrapolate";
}

std::optional<BoundaryKind> kind_of_map_type(std::string_view name) {
  std::string lower = lower_case(name);
  std::ranges::replace_if(lower, [](char c) { return c == '-' || c == ' '; }, '_');
  if (lower.starts_with("symmetry_")) return symmetry;
  if (const Type* type = find(map_types, lower)) return type->kind;
  for (const Type& type : cgns_types) {
    if (lower_case(type.name) == lower) return type.kind;
  }
  return boundary_kind(lower);
}

std::string_view map_type_of(BoundaryKind kind) { return first_name(map_types, kind); }

}  // namespace inlay::io
