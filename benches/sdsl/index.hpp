// FM-indexes: count, locate and extract. sdsl reserves 0, so it holds each code plus 1.
#pragma once

#include "driver.hpp"

#include <numeric>
#include <vector>

#include <sdsl/suffix_arrays.hpp>

template <class Tree, class Inner = sdsl::csa_wt<Tree, 32, 64>>
struct Index : Holder<Inner> {
    void build(const void* codes, uint64_t len) override {
        sdsl::construct_im(this->inner, text_for<Inner>(codes, len, 1));
    }

    Tally run(const Request& request) const override {
        const Inner& index = this->inner;
        std::vector<typename Inner::char_type> buffer(request.len);
        auto take_pattern = [&](uint64_t i) {
            for (uint64_t j = 0; j < request.len; ++j) buffer[j] = request.pattern(i)[j] + 1;
        };
        switch (request.query) {
        case Query::count:
            return each(request, [&](uint64_t i, Tally& tally) {
                take_pattern(i);
                uint64_t found = sdsl::count(index, buffer.begin(), buffer.end());
                tally.push(found, request.len);
                return found;
            });
        case Query::locate:
            return each(request, [&](uint64_t i, Tally& tally) {
                take_pattern(i);
                auto hits = sdsl::locate(index, buffer.begin(), buffer.end());
                uint64_t sum = std::accumulate(hits.begin(), hits.end(), uint64_t{0});
                tally.push(sum, hits.size());
                return sum;
            });
        default:
            return each(request, [&](uint64_t i, Tally& tally) {
                uint64_t start = request.number(i);
                sdsl::extract(index, start, start + request.len - 1, buffer.begin());
                for (uint64_t held : buffer) tally.push(request.symbol(held - 1));
                return tally.checksum;
            });
        }
    }
};
