// FM-indexes over at most 255 distinct symbols.
#include "index.hpp"

#include <sdsl/hyb_vector.hpp>

// No query of an index needs select, so it gets no space.
using PlainHuffman = sdsl::wt_huff<sdsl::bit_vector, sdsl::rank_support_v5<>,
                                   sdsl::select_support_scan<1>, sdsl::select_support_scan<0>>;

Structure* new_byte_index(const std::string& kind) {
    if (kind == "csa_huff") return new Index<PlainHuffman>;
    if (kind == "csa_hyb") return new Index<sdsl::wt_huff<sdsl::hyb_vector<>>>;
    if (kind == "csa_rrr_63") return new Index<sdsl::wt_huff<sdsl::rrr_vector<63>>>;
    return nullptr;
}
