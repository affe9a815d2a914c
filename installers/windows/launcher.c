/* screener.exe (with WINDOWED) and screener-cli.exe. Python runs inside this process, so that the taskbar
 * shows and pins Screener, and the exit status and Ctrl+C need no passing on. */

#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>
#include <windows.h>

#ifdef WINDOWED
#define START L"import sys, screener_start; sys.exit(screener_start.window())"
#else
#define START L"import sys, screener_start; sys.exit(screener_start.command_line())"
#endif
#define LONGEST_PATH 32768

typedef int (*PythonMain)(int, wchar_t **);

static PythonMain load_python(void) {
    static wchar_t path[LONGEST_PATH + 64];
    if (!GetModuleFileNameW(NULL, path, LONGEST_PATH)) return NULL;
    wcscpy(wcsrchr(path, L'\\'), L"\\screener-runtime");
    SetDllDirectoryW(path); /* Extension modules find the C++ runtime there. */
    wcscat(path, L"\\python311.dll");
    HMODULE python = LoadLibraryW(path);
    return python ? (PythonMain)(void *)GetProcAddress(python, "Py_Main") : NULL;
}

static int fail(const wchar_t *message) {
#ifdef WINDOWED
    MessageBoxW(NULL, message, L"Screener", MB_ICONERROR);
#else
    fwprintf(stderr, L"%ls\n", message);
#endif
    return 1;
}

int wmain(int count, wchar_t **given) {
    /* -I shuts out any other Python's settings and packages; -B leaves the installation unwritten. */
    wchar_t *start[] = {given[0], L"-IB", L"-c", START};
    int added = ARRAYSIZE(start) - 1;
    wchar_t **arguments = calloc(count + added + 1, sizeof *arguments);
    PythonMain python_main = load_python();
    if (!python_main || !arguments) return fail(L"Part of Screener is missing. Run its installer again.");
    memcpy(arguments, start, sizeof start);
    memcpy(arguments + added + 1, given + 1, (count - 1) * sizeof *given);
    return python_main(count + added, arguments);
}
