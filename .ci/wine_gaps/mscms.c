/* Qt asks for the screen's colour profile, partly with a function that Wine 8 lacks. Here there is no profile. */

#define NOTHING(name) __declspec(dllexport) void *name(void) { return 0; }

NOTHING(CloseColorProfile) NOTHING(GetColorProfileFromHandle) NOTHING(OpenColorProfileW) NOTHING(WcsCreateIccProfile)
