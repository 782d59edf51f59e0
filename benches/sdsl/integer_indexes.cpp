// FM-indexes over large alphabets.
#include "index.hpp"

Structure* new_integer_index(const std::string& kind) {
    if (kind == "csa_ap") return new Index<sdsl::wt_ap<>>;
    return nullptr;
}
