// Declares tests and checks conditions. A failed check ends the process.
#pragma once

#include <cstdio>
#include <cstdlib>

#include "kernel.h"

struct Test {
  static inline Test* first = nullptr;
  const char* name;
  void (*body)();
  Test* next;
  Test(const char* name, void (*body)()) : name(name), body(body), next(first) { first = this; }
};

#define TEST(name)                        \
  static void name();                     \
  static Test name##_entry(#name, &name); \
  static void name()

// What the test is working on, for the message of a failure.
inline char current_case[200];
#define CASE(...) std::snprintf(current_case, sizeof current_case, __VA_ARGS__)

[[noreturn]] inline void check_failed(const char* file, int line, const char* condition) {
  std::fprintf(stderr, "%s:%d: failed: %s\ncase: %s\n", file, line, condition, current_case);
  std::_Exit(1);
}
#define CHECK(...) ((__VA_ARGS__) ? void() : check_failed(__FILE__, __LINE__, #__VA_ARGS__))

constexpr i64 highest = __INT64_MAX__, lowest = -highest - 1;
constexpr double infinite = __builtin_inf(), not_a_number = __builtin_nan("");

// SplitMix64, which gives the same numbers with every standard library.
struct Random {
  u64 state;
  u64 next() {
    u64 z = state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
  }
  i64 below(i64 n) { return next() % n; }
};
