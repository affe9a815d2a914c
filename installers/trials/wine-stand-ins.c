/* Stand-ins for three libraries that Windows 10 has and Wine 8 lacks, wholly or in part. They go into the
 * test's Wine, and into no installer. */

#include <windows.h>

#define NOTHING(name) __declspec(dllexport) void *name(void) { return NULL; }

#if defined(icuuc)
/* Qt links to it for legacy text encodings, which Screener leaves to Python. */
NOTHING(UCNV_FROM_U_CALLBACK_SUBSTITUTE) NOTHING(UCNV_TO_U_CALLBACK_SUBSTITUTE)
NOTHING(ucnv_open) NOTHING(ucnv_close) NOTHING(ucnv_reset)
NOTHING(ucnv_countAvailable) NOTHING(ucnv_getAvailableName) NOTHING(ucnv_getName)
NOTHING(ucnv_getStandardName) NOTHING(ucnv_getMaxCharSize)
NOTHING(ucnv_toUnicode) NOTHING(ucnv_toUCountPending) NOTHING(ucnv_cbToUWriteUChars)
NOTHING(ucnv_fromUnicode) NOTHING(ucnv_fromUCountPending) NOTHING(ucnv_cbFromUWriteUChars)
NOTHING(ucnv_getToUCallBack) NOTHING(ucnv_setToUCallBack)
NOTHING(ucnv_getFromUCallBack) NOTHING(ucnv_setFromUCallBack)
#elif defined(mscms)
/* Qt asks it for the screen's colour profile, and can do without one. */
NOTHING(OpenColorProfileW) NOTHING(CloseColorProfile)
NOTHING(GetColorProfileFromHandle) NOTHING(WcsCreateIccProfile)
#elif defined(bcryptprimitives)
/* The wheels written in Rust take their randomness from it. */
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *bytes, SIZE_T count) { return RtlGenRandom(bytes, count); }
#endif
