// The functions that Rust calls.
#include "driver.hpp"

#include <iostream>

// No exception may reach Rust.
template <class Action>
static bool attempt(Action action) {
    try {
        return action();
    } catch (const std::exception& error) {
        std::cerr << "sdsl: " << error.what() << '\n';
        return false;
    }
}

extern "C" {

Structure* sq_sdsl_new(const char* kind) noexcept {
    for (auto family : {new_bitmap, new_sequence, new_byte_index, new_integer_index}) {
        if (Structure* structure = family(kind)) return structure;
    }
    return nullptr;
}

void sq_sdsl_free(Structure* structure) noexcept { delete structure; }

bool sq_sdsl_build(Structure* structure, const void* input, uint64_t len) noexcept {
    return attempt([&] {
        structure->build(input, len);
        return true;
    });
}

bool sq_sdsl_load(Structure* structure, const char* path) noexcept {
    return attempt([&] { return structure->load(path); });
}

bool sq_sdsl_store(const Structure* structure, const char* path) noexcept {
    return attempt([&] { return structure->store(path); });
}

uint64_t sq_sdsl_bytes(const Structure* structure) noexcept { return structure->bytes(); }

Tally sq_sdsl_run(const Structure* structure, const Request* request) noexcept {
    return structure->run(*request);
}
}
