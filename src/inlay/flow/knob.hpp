#pragma once
#include <cstdlib>
inline double knob(const char* name, double fallback) {
  const char* s = std::getenv(name);
  return s ? std::atof(s) : fallback;
}
#define KNOB(name, fallback)                      \
  ([] {                                           \
    static const double v = knob(name, fallback); \
    return v;                                     \
  }())
