/* The samples' native library. It is built once per RID, with -DRID='"linux-x64"' and so on. */
#ifdef _WIN32
__declspec(dllexport)
#endif
const char *which_rid(void) {
    return RID;
}
