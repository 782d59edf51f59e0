// Compressed bitmaps: rank1 and select1.
#include "driver.hpp"

#include <cstring>

#include <sdsl/rrr_vector.hpp>

// For types whose rank and select supports hold nothing but a pointer.
template <class Inner>
struct Bitmap : Holder<Inner> {
    void build(const void* words, uint64_t len) override {
        sdsl::bit_vector bits(len);
        std::memcpy(bits.data(), words, (len + 63) / 64 * 8);
        Inner(bits).swap(this->inner);
    }

    Tally run(const Request& request) const override {
        if (request.query == Query::rank) {
            typename Inner::rank_1_type rank(&this->inner);
            return each_number(request, [&](uint64_t i) { return rank(request.number(i)); });
        }
        typename Inner::select_1_type select(&this->inner);
        return each_number(request, [&](uint64_t i) { return select(request.number(i) + 1); });
    }
};

Structure* new_bitmap(const std::string& kind) {
    if (kind == "rrr_63") return new Bitmap<sdsl::rrr_vector<63>>;
    return nullptr;
}
