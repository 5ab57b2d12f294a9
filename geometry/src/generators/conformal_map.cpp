#include "generators/conformal_map.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <unsupported/Eigen/FFT>

#include <inlay/mesh/error.hpp>

#include "surface/root_finding.hpp"
#include "surface/spline.hpp"

namespace inlay::geometry {
namespace {

using mesh::Point;
using Complex = std::complex<double>;
constexpr double pi = std::numbers::pi;
constexpr int sample_count = 4096;

// The complex plane is the mirror image of ours, so that the section runs counter-clockwise in it.
Complex to_plane(const Point& p) { return {p.x, -p.y}; }
Point from_plane(Complex z) { return {z.real(), -z.imag()}; }

double unwrapped(double angle, double near) { return near + std::remainder(angle - near, 2 * pi); }

double sample_parameter(int i) { return -std::cos(pi * i / sample_count); }

/// From the point at `s` to the centre of the largest circle inside the section that touches it there.
Point inscribed_radius(const Section& section, double s) {
  const double step = 1e-5;
  const Point point = section.at(s);
  const Point ahead = section.at(s + step > 1 ? s + step - 2 : s + step), behind = section.at(s - step);
  const Point along = normalized(normalized(ahead - point) + normalized(point - behind)),
              inward{along.y, -along.x};
  double radius = section.chord();
  for (int i = 0; i <= sample_count; ++i) {
    const Point to = section.at(sample_parameter(i)) - point;
    if (dot(to, inward) > 1e-9 * section.chord())
      radius = std::min(radius, dot(to, to) / (2 * dot(to, inward)));
  }
  return radius * inward;
}

/// The angle between the two sides, where they leave `lower` and `upper` for the nose.
double wedge_angle(const Section& section, double lower, double upper) {
  const double step = 1e-6;
  const Point a = section.at(lower + step) - section.at(lower),
              b = section.at(upper - step) - section.at(upper);
  const double angle = std::atan2(cross(b, a).z, dot(a, b));
  return angle < -pi / 2 ? angle + 2 * pi : angle;
}

/// Cubic interpolation in a periodic table, at a fractional index.
double interpolate(const std::vector<double>& table, double place) {
  const int n = int(table.size()), i = int(std::floor(place));
  const double t = place - i;
  const auto value = [&](int k) { return table[((i + k) % n + n) % n]; };
  return t * (t - 1) * ((t + 1) * value(2) - (t - 2) * value(-1)) / 6 +
         (t + 1) * (t - 2) * ((t - 1) * value(0) - t * value(1)) / 2;
}

}  // namespace

ConformalMap::ConformalMap(Section section) : section_(std::move(section)) {
  place_singular_points();
  open_section();
  fit_series();
}

void ConformalMap::place_singular_points() {
  nose_ = to_plane(section_.at(section_.nose) + 0.5 * inscribed_radius(section_, section_.nose));
  tail_ = to_plane(section_.at(1));
  double wedge = wedge_angle(section_, -1, 1);
  if (wedge > 0.75 * pi) {
    const auto& corners = section_.corners;
    const bool blunt = corners.size() >= 2 && corners.front() < -0.5 && corners.back() > 0.5;
    tail_ += to_plane((blunt ? 0.3 : 0.5) * inscribed_radius(section_, 1));
    wedge = blunt ? wedge_angle(section_, corners.front(), corners.back()) : 0;
  }
  exponent_ = 2 - wedge / pi;
}

Complex ConformalMap::near_circle(double s, double branch) const {
  const Complex z = to_plane(section_.at(s)), ratio = (z - tail_) / (z - nose_);
  const Complex root =
      std::polar(std::pow(std::abs(ratio), 1 / exponent_), unwrapped(std::arg(ratio), branch) / exponent_);
  return (1.0 + root) / (1.0 - root);
}

void ConformalMap::open_section() {
  std::vector<double> parameters = section_.corners;
  parameters.push_back(section_.nose);
  for (int i = 0; i <= sample_count; ++i) parameters.push_back(sample_parameter(i));
  std::ranges::sort(parameters);
  for (const double s : parameters) {
    if (samples_.empty() || s > samples_.back().s + 1e-9) samples_.push_back({s});
  }
  const int last = int(samples_.size()) - 1;

  // The root's branch is the principal one at the nose, and continuous from there.
  const int nose =
      int(std::ranges::lower_bound(samples_, section_.nose - 1e-9, {}, &Sample::s) - samples_.begin());
  const auto follow = [&](int i, double near) {
    const Complex z = to_plane(section_.at(samples_[i].s));
    samples_[i].branch = z == tail_ ? near : unwrapped(std::arg((z - tail_) / (z - nose_)), near);
  };
  follow(nose, 0);
  for (int i = nose + 1; i <= last; ++i) follow(i, samples_[i - 1].branch);
  for (int i = nose - 1; i >= 0; --i) follow(i, samples_[i + 1].branch);

  std::vector<Complex> outline;
  for (const Sample& sample : samples_) outline.push_back(near_circle(sample.s, sample.branch));
  double area = 0;
  for (int i = 0; i < last; ++i) {
    const double part = std::imag(std::conj(outline[i]) * outline[i + 1]);
    area += part;
    centre_ += part * (outline[i] + outline[i + 1]) / 3.0;
  }
  centre_ /= area;
  for (int i = 0; i <= last; ++i) {
    samples_[i].angle = unwrapped(std::arg(outline[i] - centre_), i > 0 ? samples_[i - 1].angle : 0);
    if (i == 0 || samples_[i].angle > samples_[i - 1].angle) continue;
    const Point where = section_.at(samples_[i].s);
    throw InputError(
        fmt::format("{}: the outline is hooked or deeply hollow near ({:.5g}, {:.5g}), which only a 2D "
                    "O-grid can follow. "
                    "Take that, smooth the outline, or bring a grid of your own.",
                    section_.name, where.x, where.y));
  }
}

Complex ConformalMap::log_near_circle(double s) const {
  const auto after = std::ranges::upper_bound(samples_.begin() + 1, samples_.end() - 1, s, {}, &Sample::s);
  const Complex value = std::log(near_circle(s, 0.5 * (after[-1].branch + after->branch)) - centre_);
  return {value.real(), unwrapped(value.imag(), after->angle)};
}

double ConformalMap::parameter_at(double angle) const {
  const auto after =
      std::ranges::upper_bound(samples_.begin() + 1, samples_.end() - 1, angle, {}, &Sample::angle);
  return rising_root([&](double s) { return log_near_circle(s).imag() - angle; }, after[-1].s, after->s);
}

void ConformalMap::fit_series() {
  const int n = section_.corners.empty() ? 1024 : 4096;
  const double start = samples_.front().angle;
  std::vector<double> table(2 * n), log_radii(n), twist(n), next;
  for (int i = 0; i < 2 * n; ++i) table[i] = log_near_circle(parameter_at(start + pi * i / n)).real();
  double steepest = 0;
  for (int i = 1; i < 2 * n; ++i) steepest = std::max(steepest, std::abs(table[i] - table[i - 1]) * n / pi);

  // The twist is the conjugate function of the logarithm of the radius. Steep outlines need relaxation.
  const double relaxation = 1 / (1 + steepest * steepest);
  Eigen::FFT<double> fft;
  fft.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  std::vector<Complex> spectrum;
  for (int iteration = 0; iteration < 1000; ++iteration) {
    for (int i = 0; i < n; ++i) log_radii[i] = interpolate(table, 2 * i + twist[i] * n / pi);
    fft.fwd(spectrum, log_radii);
    coefficients_.assign(n / 2, spectrum[0] / double(n));
    for (int k = 1; k < n / 2; ++k) {
      // The filter keeps corners from ringing.
      spectrum[k] *= std::exp(-12 * std::pow(2.0 * k / n, 4));
      coefficients_[k] = 2.0 * std::conj(spectrum[k]) / double(n);
      spectrum[k] *= Complex(0, 1);
    }
    spectrum.front() = spectrum.back() = 0;
    fft.inv(next, spectrum);
    coefficients_[0].imag(start - next[0]);
    double change = 0;
    for (int i = 0; i < n; ++i) {
      const double step = next[i] - next[0] - twist[i];
      twist[i] += relaxation * step;
      change = std::max(change, std::abs(step));
    }
    if (change < 1e-11) break;
  }
}

Complex ConformalMap::series(double rho, double theta) const {
  // Terms below exp(-30) are left out. Four interleaved sums hide the latency of Horner's rule.
  const int count = int(std::min(double(coefficients_.size()), 30 / std::max(rho, 1e-9) + 4)) / 4 * 4;
  const Complex x = std::polar(std::exp(-rho), -theta), x4 = x * x * x * x;
  std::array<double, 4> re{}, im{};
  for (int k = count - 4; k >= 0; k -= 4) {
    for (int lane = 0; lane < 4; ++lane) {
      const double real = re[lane] * x4.real() - im[lane] * x4.imag() + coefficients_[k + lane].real();
      im[lane] = re[lane] * x4.imag() + im[lane] * x4.real() + coefficients_[k + lane].imag();
      re[lane] = real;
    }
  }
  Complex sum;
  for (int lane = 3; lane >= 0; --lane) sum = sum * x + Complex(re[lane], im[lane]);
  return sum + Complex(rho, theta);
}

ConformalMap::Foot ConformalMap::foot(double theta) const {
  const Complex value = series(0, theta);
  const double s = theta <= 0 ? -1 : theta >= 2 * pi ? 1 : parameter_at(value.imag());
  return {section_.at(s), log_near_circle(s).real() - value.real()};
}

Point ConformalMap::at(double rho, double theta, double misfit) const {
  const double fading = std::exp(-0.25 * rho * double(coefficients_.size()));
  const Complex zeta = centre_ + std::exp(series(rho, theta) + misfit * fading);
  const Complex power = std::pow((zeta - 1.0) / (zeta + 1.0), exponent_);
  return from_plane((tail_ - power * nose_) / (1.0 - power));
}

std::vector<double> ConformalMap::corner_angles() const {
  std::vector<double> angles;
  for (const double s : section_.corners) {
    const double angle = log_near_circle(s).imag();
    angles.push_back(rising_root([&](double theta) { return series(0, theta).imag() - angle; }, 0, 2 * pi));
  }
  return angles;
}

double ConformalMap::rho_at_distance(double distance) const {
  const auto excess = [&](double rho) {
    double mean = 0;
    for (int i = 0; i < 8; ++i) mean += norm(at(rho, (i + 0.5) * pi / 4) - at(0, (i + 0.5) * pi / 4)) / 8;
    return std::log(mean / distance);
  };
  return rising_root(excess, 1e-4, 20);
}

}  // namespace inlay::geometry
