/*
 * The compiled part of the stand-in for loadlibrary: what Octave code cannot do by itself.
 * An address is a uint64, and a number's class is its C type.
 *
 *   library = lpms_bridge('open', file)
 *   address = lpms_bridge('symbol', library, name)         0 if there is none
 *   result  = lpms_bridge('call', address, like, args...)  `like` has the result's class, or is []
 *   address = lpms_bridge('copy', array)                   a copy on the heap
 *   array   = lpms_bridge('peek', address, like, count)    a row of the class of `like`
 *             lpms_bridge('free', address)
 */

#include <ffi.h>
#include <mex.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#endif

_Static_assert(sizeof(void *) == sizeof(uint64_t), "needs a 64-bit Octave");
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "results are read from their low bytes");

#define FAIL(...) mexErrMsgIdAndTxt("lib:bridge", __VA_ARGS__)

static void *to_address(const mxArray *value) {
    if (!mxIsUint64(value) || mxGetNumberOfElements(value) != 1)
        FAIL("an address is one uint64");
    return *(void **)mxGetData(value);
}

static mxArray *to_row(const void *data, mxClassID type, size_t count) {
    mxArray *row = mxCreateNumericMatrix(1, (mwSize)count, type, mxREAL);
    memcpy(mxGetData(row), data, count * mxGetElementSize(row));
    return row;
}

static mxArray *from_address(void *address) {
    return to_row(&address, mxUINT64_CLASS, 1);
}

static ffi_type *type_of(const mxArray *value) {
    if (mxIsEmpty(value))
        return &ffi_type_void;
    switch (mxGetClassID(value)) {
    case mxINT8_CLASS:
        return &ffi_type_sint8;
    case mxUINT8_CLASS:
        return &ffi_type_uint8;
    case mxINT16_CLASS:
        return &ffi_type_sint16;
    case mxUINT16_CLASS:
        return &ffi_type_uint16;
    case mxINT32_CLASS:
        return &ffi_type_sint32;
    case mxUINT32_CLASS:
        return &ffi_type_uint32;
    case mxUINT64_CLASS:
        return &ffi_type_pointer;
    case mxSINGLE_CLASS:
        return &ffi_type_float;
    case mxDOUBLE_CLASS:
        return &ffi_type_double;
    default:
        FAIL("%s has no C type", mxGetClassName(value));
        return NULL;
    }
}

/* A library is never closed, so none of its threads can outlive its code. */
static void *open_library(const char *file) {
#ifdef _WIN32
    wchar_t wide[32768];
    void *library = MultiByteToWideChar(CP_UTF8, 0, file, -1, wide, 32768) ? LoadLibraryW(wide) : 0;
    if (!library)
        FAIL("cannot load %s: system error %lu", file, GetLastError());
#else
    void *library = dlopen(file, RTLD_NOW | RTLD_LOCAL);
    if (!library)
        FAIL("%s", dlerror());
#endif
    return library;
}

static void *find_symbol(void *library, const char *name) {
#ifdef _WIN32
    return (void *)GetProcAddress(library, name);
#else
    return dlsym(library, name);
#endif
}

static mxArray *call(void *function, const mxArray *like, int count, const mxArray *arguments[]) {
    ffi_type *types[count + 1];
    void *values[count + 1];
    for (int i = 0; i < count; i++) {
        types[i] = type_of(arguments[i]);
        values[i] = mxGetData(arguments[i]);
    }
    ffi_cif signature;
    if (ffi_prep_cif(&signature, FFI_DEFAULT_ABI, (unsigned)count, type_of(like), types) !=
        FFI_OK) {
        FAIL("libffi refused the signature");
    }
    uint64_t result = 0;
    ffi_call(&signature, FFI_FN(function), &result, values);
    return to_row(&result, mxGetClassID(like), mxIsEmpty(like) ? 0 : 1);
}

static void *copy(const mxArray *array) {
    size_t size = mxGetNumberOfElements(array) * mxGetElementSize(array);
    void *memory = malloc(size);
    if (!memory)
        FAIL("out of memory");
    return memcpy(memory, mxGetData(array), size);
}

void mexFunction(int nlhs, mxArray *out[], int count, const mxArray *in[]) {
    (void)nlhs;
    char verb[8];
    if (count < 2 || mxGetString(in[0], verb, sizeof verb))
        FAIL("needs a verb and its arguments");

    if (!strcmp(verb, "call") && count >= 3) {
        out[0] = call(to_address(in[1]), in[2], count - 3, in + 3);
    } else if (!strcmp(verb, "peek") && count == 4) {
        out[0] = to_row(to_address(in[1]), mxGetClassID(in[2]), (size_t)mxGetScalar(in[3]));
    } else if (!strcmp(verb, "copy")) {
        out[0] = from_address(copy(in[1]));
    } else if (!strcmp(verb, "free")) {
        free(to_address(in[1]));
    } else if (!strcmp(verb, "open") && mxIsChar(in[1])) {
        out[0] = from_address(open_library(mxArrayToString(in[1])));
    } else if (!strcmp(verb, "symbol") && count == 3 && mxIsChar(in[2])) {
        out[0] = from_address(find_symbol(to_address(in[1]), mxArrayToString(in[2])));
    } else {
        FAIL("cannot %s with these arguments", verb);
    }
}
