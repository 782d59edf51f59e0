// FM-indexes over large alphabets.
#include "index.hpp"

// Psi as Elias-delta gaps, with every `rate`-th value stored whole.
template <uint32_t rate>
using Sadakane = sdsl::csa_sada_int<sdsl::enc_vector<sdsl::coder::elias_delta, rate>, 32, 64>;

Structure* new_integer_index(const std::string& kind) {
    if (kind == "csa_ap") return new Index<sdsl::wt_ap<>>;
    if (kind == "csa_sada") return new Index<void, Sadakane<128>>;
    if (kind == "csa_sada_32") return new Index<void, Sadakane<32>>;
    return nullptr;
}
