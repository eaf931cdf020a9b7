/* Qt asks Windows.UI.ViewManagement.UISettings for the desktop's colours. Wine 8 lacks it; this one is a light theme. */

#include <windows.h>

typedef struct { BYTE alpha, red, green, blue; } Colour;
enum { BACKGROUND, FOREGROUND };

static const GUID FACTORY = {0x00000035, 0, 0, {0xc0, 0, 0, 0, 0, 0, 0, 0x46}};
static const GUID SETTINGS_3 = {0x03021be4, 0x5254, 0x4781, {0x81, 0x94, 0x51, 0x68, 0xf7, 0xd0, 0x6d, 0x7b}};
static void **factory, **settings, **other_settings;

static HRESULT WINAPI query(void *self, const GUID *wanted, void **found) {
    *found = IsEqualGUID(wanted, &FACTORY) ? &factory : IsEqualGUID(wanted, &SETTINGS_3) ? &settings : &other_settings;
    if (self == &factory && *found == &other_settings) *found = self;
    return S_OK;
}
static ULONG WINAPI count(void *self) { return 1; }
static HRESULT WINAPI nothing(void) { return S_OK; }
static HRESULT WINAPI activate(void *self, void **made) { *made = &other_settings; return S_OK; }
static HRESULT WINAPI colour(void *self, int kind, Colour *found) {
    Colour white = {255, 255, 255, 255}, black = {255, 0, 0, 0}, accent = {255, 0, 120, 215};
    *found = kind == BACKGROUND ? white : kind == FOREGROUND ? black : accent;
    return S_OK;
}

#define INSPECTABLE query, count, count, nothing, nothing, nothing
static void **factory = (void *[]){INSPECTABLE, activate};
static void **settings = (void *[]){INSPECTABLE, colour, nothing, nothing};
static void **other_settings = (void *[]){INSPECTABLE, [6 ... 31] = nothing};

__declspec(dllexport) HRESULT WINAPI DllGetActivationFactory(void *name, void **found) { *found = &factory; return S_OK; }
