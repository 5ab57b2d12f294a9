#include <inlay/geometry/section.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <complex>
#include <numbers>
#include <utility>

#include <inlay/mesh/error.hpp>

namespace inlay::geometry {
namespace {

using mesh::Point;
using Complex = std::complex<double>;
using Coefficients = std::array<double, 5>;
constexpr double pi = std::numbers::pi, degree = pi / 180;

/// The NACA thickness law, from the square root of x.
double half_thickness(const Coefficients& a, double root) {
  const double x = root * root;
  return a[0] * root + x * (a[1] + x * (a[2] + x * (a[3] + x * a[4])));
}

/// The published coefficients close such a section only to their last digit, so the rest is taken out.
Section symmetric_section(std::string name, double scale, const Coefficients& a, double chord) {
  const double end = std::sqrt(chord), gap = half_thickness(a, end);
  const auto at = [=](double s) {
    if (std::abs(s) == 1) return Point{chord, 0};
    const double y = scale * (half_thickness(a, end * std::abs(s)) - gap * s * s);
    return Point{chord * s * s, s < 0 ? -y : y};
  };
  return {.name = std::move(name), .at = at, .symmetric = true};
}

bool is_four_digits(std::string_view text) {
  return text.size() == 4 && std::ranges::all_of(text, [](char c) { return c >= '0' && c <= '9'; });
}

Complex karman_trefftz_map(Complex zeta, double exponent) {
  const Complex power = std::pow((zeta - 1.0) / (zeta + 1.0), exponent);
  return exponent * (1.0 + power) / (1.0 - power);
}

double exponent_of(const KarmanTrefftz& shape) { return 2 - shape.trailing_edge_degrees / 180; }

double unscaled_length(const KarmanTrefftz& shape) {
  return exponent_of(shape) - karman_trefftz_map(-1 - 2 * shape.thickness, exponent_of(shape)).real();
}

}  // namespace

Section naca_section(std::string_view digits) {
  if (!is_four_digits(digits)) {
    throw InputError(fmt::format("\"{}\" is not a NACA four-digit section, such as 2412.", digits));
  }
  const double camber = (digits[0] - '0') / 100.0, crest = (digits[1] - '0') / 10.0;
  const double thickness = (10 * (digits[2] - '0') + (digits[3] - '0')) / 100.0;
  const std::string name = fmt::format("NACA {}", digits);
  if (thickness == 0) throw InputError(name + " has no thickness: the last two digits must not be 00.");
  if (camber > 0 && crest == 0) {
    throw InputError(name + " has camber but no place for it: the second digit must not be 0.");
  }
  Section section = symmetric_section(name, 5 * thickness, {0.2969, -0.1260, -0.3516, 0.2843, -0.1036}, 1);
  if (camber == 0) return section;
  section.symmetric = false;
  section.at = [camber, crest, uncambered = section.at](double s) {
    const Point p = uncambered(s);
    const double reach = p.x < crest ? crest : 1 - crest, u = (p.x - crest) / reach;
    const Point up = normalized(Point{2 * camber * u / reach, 1});
    return Point{p.x, camber * (1 - u * u)} + p.y * up;
  };
  return section;
}

Section vassberg_jameson_section() {
  return symmetric_section("Vassberg-Jameson NACA 0012", 0.6, {0.2969, -0.1260, -0.3516, 0.2843, -0.1015},
                           1.0089304114);
}

Section nasa_naca0012_section() {
  return symmetric_section("NASA NACA 0012", 0.594689181,
                           {0.298222773, -0.127125232, -0.357907906, 0.291984971, -0.105174606}, 1);
}

Section onera_m6_section() {
  // Of y / (sqrt(x) (1 - x)), in Chebyshev polynomials of 2 sqrt(x) - 1.
  static constexpr std::array series{0.1404879,  -0.0216593, 0.0150035, -0.0052163, -0.0040209, 0.0046422,
                                     -0.0020531, -0.0001662, 0.0005534, -0.0009855, 0.0008584,  0.0003578,
                                     -0.0000330, 0.0004567,  0.0000476, -0.0000130, 0.0001787,  -0.0000802,
                                     0.0000188,  0.0000195,  -0.0000403};
  const auto at = [](double s) {
    const double t = 2 * std::abs(s) - 1;
    double next = 0, after = 0;  // Of Clenshaw's recurrence.
    for (std::size_t n = series.size() - 1; n > 0; --n)
      after = std::exchange(next, series[n] + 2 * t * next - after);
    return Point{s * s, s * (1 - s * s) * (series[0] + t * next - after)};
  };
  return {.name = "ONERA M6", .at = at, .symmetric = true};
}

Section KarmanTrefftz::section() const {
  if (!(thickness > 0) || !(trailing_edge_degrees >= 0 && trailing_edge_degrees < 120) ||
      !(std::abs(camber) < 1)) {
    throw InputError(
        "A Karman-Trefftz section needs a positive thickness, a camber between -1 and 1, and a trailing-edge "
        "angle from 0 to 120 degrees.");
  }
  const Complex centre(-thickness, camber);
  const double exponent = exponent_of(*this), length = unscaled_length(*this);
  const auto at = [=](double s) {
    if (std::abs(s) == 1) return Point{1, 0};
    const Complex z = karman_trefftz_map(centre - (1.0 - centre) * std::polar(1.0, -pi * s), exponent);
    return Point{1 + (z.real() - exponent) / length, z.imag() / length};
  };
  const double nose = -2 * std::atan2(camber, 1 + thickness) / pi;
  return {.name = "Karman-Trefftz", .at = at, .nose = nose, .symmetric = camber == 0};
}

double KarmanTrefftz::exact_lift(double alpha_degrees) const {
  const double alpha = alpha_degrees * degree;
  return 8 * pi * ((1 + thickness) * std::sin(alpha) + camber * std::cos(alpha)) / unscaled_length(*this);
}

std::optional<Section> named_section(std::string_view name) {
  std::string key;
  for (const unsigned char c : name) {
    if (c != ' ' && c != '-' && c != '_') key += char(std::tolower(c));
  }
  if (key == "vassbergjameson") return vassberg_jameson_section();
  if (key == "nasanaca0012") return nasa_naca0012_section();
  if (key == "oneram6") return onera_m6_section();
  if (key == "karmantrefftz") return KarmanTrefftz{}.section();
  if (key.starts_with("naca") && is_four_digits(key.substr(4))) return naca_section(key.substr(4));
  return std::nullopt;
}

Section placed(const Section& section, double scale, double degrees, const Point& offset) {
  Section moved = section;
  moved.symmetric = section.symmetric && degrees == 0 && offset.y == 0;
  const auto turned = [c = scale * std::cos(degrees * degree), s = scale * std::sin(degrees * degree)](
                          const Point& p) { return Point{c * p.x + s * p.y, c * p.y - s * p.x}; };
  moved.at = [at = section.at, turned, offset](double s) { return offset + turned(at(s)); };
  if (section.fit_error)
    moved.fit_error = [error = section.fit_error, turned](double s) { return turned(error(s)); };
  return moved;
}

}  // namespace inlay::geometry
