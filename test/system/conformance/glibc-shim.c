// The few symbols that the conformance runner wants from a newer glibc and libstdc++ than Debian 12 has.
#include <stdlib.h>

long __isoc23_strtol(const char *text, char **end, int base) { return strtol(text, end, base); }
long long __isoc23_strtoll(const char *text, char **end, int base) { return strtoll(text, end, base); }
unsigned long __isoc23_strtoul(const char *text, char **end, int base) { return strtoul(text, end, base); }
unsigned long long __isoc23_strtoull(const char *text, char **end, int base) { return strtoull(text, end, base); }

// A newer libstdc++ sets up the standard streams itself, and says so by defining this.
void _ZSt21ios_base_library_initv(void) {}

extern void _ZNSt8ios_base4InitC1Ev(void *self);

__attribute__((constructor)) static void set_up_streams(void) {
  static char self[16];
  _ZNSt8ios_base4InitC1Ev(self);
}
