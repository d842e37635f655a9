/* The one function that .NET 10 needs and the libstdc++ of GCC 10 lacks. Later builds for musl
   have it, but use packed relocations, which Debian 12's musl cannot load. */
void __cxa_throw_bad_array_new_length(void);

void _ZSt28__throw_bad_array_new_lengthv(void) {
    __cxa_throw_bad_array_new_length();
}
