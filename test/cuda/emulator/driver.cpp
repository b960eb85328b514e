// Stands in for NVIDIA's libcuda.so.1, as far as the archive's check asks it about the card.

#include <cstdio>
#include <cstdlib>

extern "C" {

/// A test makes the driver fail by putting an error's number into this variable.
int cuInit(unsigned /*flags*/) {
  const char* error = std::getenv("EMULATED_DRIVER_ERROR");
  return error != nullptr ? std::atoi(error) : 0;
}

int cuDeviceGet(int* device, int ordinal) {
  *device = ordinal;
  return 0;
}

int cuDeviceGetName(char* name, int length, int /*device*/) {
  std::snprintf(name, length, "The emulator, which is no GPU");
  return 0;
}

int cuDeviceGetAttribute(int* value, int attribute, int /*device*/) {
  constexpr int kCapabilityMajor = 75, kCapabilityMinor = 76;
  *value = attribute == kCapabilityMajor ? 7 : (attribute == kCapabilityMinor ? 5 : 4);
  return 0;
}

int cuDriverGetVersion(int* version) {
  *version = 11'080;
  return 0;
}
}
