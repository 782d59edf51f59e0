// Sequences: access, rank, select and extraction.
#include "driver.hpp"

#include <vector>

#include <sdsl/wavelet_trees.hpp>

// As in src/workloads/sequence.rs.
constexpr uint64_t CHECK_STEP = 63;

template <class Inner>
struct Sequence : Holder<Inner> {
    void build(const void* codes, uint64_t len) override {
        sdsl::construct_im(this->inner, text_for<Inner>(codes, len, 0));
    }

    Tally run(const Request& request) const override {
        const Inner& sequence = this->inner;
        switch (request.query) {
        case Query::access:
            return each(request, [&](uint64_t i, Tally& tally) {
                uint64_t code = sequence[request.number(i)];
                tally.push(request.symbol(code));
                return code;
            });
        case Query::rank:
            return each_number(request, [&](uint64_t i) {
                return sequence.rank(request.number(2 * i + 1), request.number(2 * i));
            });
        case Query::select:
            return each_number(request, [&](uint64_t i) {
                return sequence.select(request.number(2 * i + 1) + 1, request.number(2 * i));
            });
        default:
            // sdsl decodes a range only by one access per symbol.
            std::vector<uint64_t> codes(request.len);
            return each(request, [&](uint64_t i, Tally& tally) {
                for (uint64_t j = 0; j < request.len; ++j) codes[j] = sequence[request.number(i) + j];
                for (uint64_t j = 0; j < request.len; j += CHECK_STEP) {
                    tally.push(request.symbol(codes[j]), CHECK_STEP);
                }
                return tally.checksum;
            });
        }
    }
};

Structure* new_sequence(const std::string& kind) {
    if (kind == "wt_huff_rrr_63") return new Sequence<sdsl::wt_huff<sdsl::rrr_vector<63>>>;
    if (kind == "wt_gmr") return new Sequence<sdsl::wt_gmr<>>;
    if (kind == "wt_ap") return new Sequence<sdsl::wt_ap<>>;
    return nullptr;
}
