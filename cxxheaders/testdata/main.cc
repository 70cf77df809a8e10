// Runs the test that its argument names or, without one, lists them all.
#include <cstring>

#include "check.h"

int main(int argc, char** argv) {
  for (const Test* t = Test::first; t; t = t->next) {
    if (argc < 2)
      std::puts(t->name);
    else if (std::strcmp(argv[1], t->name) == 0)
      return t->body(), 0;
  }
  return argc < 2 ? 0 : 2;
}
