// Replays one simulation on a chip and all its mutants at once: each wire is a word with a bit, or
// lane, for each. Only gates whose inputs moved are evaluated. lanes.py writes the input file.

#include <cstdint>
#include <cstdio>
#include <fstream>
#include <utility>
#include <vector>

namespace {

constexpr int SELECT_BITS = 8;
constexpr int LANES = 1 << SELECT_BITS;
constexpr int WORDS = LANES / 64;

typedef uint64_t Lanes __attribute__((vector_size(8 * WORDS)));

Lanes all(bool level) { return Lanes{} - uint64_t(level); }
Lanes only(int lane) {
    Lanes lanes{};
    lanes[lane / 64] = uint64_t(1) << lane % 64;
    return lanes;
}
bool has(const Lanes& lanes, int lane) { return lanes[lane / 64] >> lane % 64 & 1; }
bool any(const Lanes& lanes) {
    uint64_t bits = 0;
    for (int word = 0; word < WORDS; ++word) bits |= lanes[word];
    return bits;
}

// Nodes are false, the inputs, the flip-flops and the gates. The last gates are buffers: one in
// front of each flip-flop, and then one for each output.
class Replay {
public:
    explicit Replay(std::istream& file) {
        int gates, outputs;
        file >> inputs_ >> flip_flops_ >> gates >> outputs;
        first_gate_ = 1 + inputs_ + flip_flops_;
        first_next_ = first_gate_ + gates;
        first_output_ = first_next_ + flip_flops_;
        const int nodes = first_output_ + outputs;
        values_.resize(nodes);
        operands_.resize(nodes);
        readers_.resize(nodes);
        stale_.resize(nodes / 64 + 1);
        expected_.resize(outputs);
        diverged_.resize(flip_flops_);
        for (int node = first_gate_; node < nodes; ++node) {
            auto& [left, right] = operands_[node];
            file >> left >> right;
            readers_[left >> 1].push_back(node);
            if (right != left) readers_[right >> 1].push_back(node);
            mark(node);
        }
        for (int place = 0; place < SELECT_BITS; ++place) {
            file >> select_[place];
            Lanes lanes{};
            for (int lane = 0; lane < LANES; ++lane) {
                if (lane >> place & 1) lanes |= only(lane);
            }
            set(select_[place], lanes);
        }
    }

    // From the present cycle, an input has this level, or an output should have it.
    void change(int node, bool level) {
        if (node < first_output_) return set(node, all(level));
        expected_[node - first_output_] = level;
        to_compare_.push_back(node);
    }

    void run_until(int64_t end) {
        for (; cycle_ < end; ++cycle_) {
            settle();
            const Lanes caught = compare();
            clock();
            if (any(caught)) retire(caught);
        }
    }

    void print_diverged() const {
        for (int lane = 0; lane < LANES; ++lane) {
            for (int flip_flop = 0; flip_flop < flip_flops_; ++flip_flop) {
                if (has(diverged_[flip_flop] & alive_, lane)) {
                    std::printf("diverged %d %d\n", lane, flip_flop);
                }
            }
        }
    }

private:
    Lanes read(int literal) const { return values_[literal >> 1] ^ all(literal & 1); }
    void mark(int node) { stale_[node / 64] |= uint64_t(1) << node % 64; }

    void set(int node, const Lanes& lanes) {
        if (!any(lanes ^ values_[node])) return;
        values_[node] = lanes;
        for (int reader : readers_[node]) mark(reader);
        if (node >= first_next_) (node < first_output_ ? to_clock_ : to_compare_).push_back(node);
    }

    // A gate comes after what it reads, so one pass is enough.
    void settle() {
        for (size_t word = 0; word < stale_.size(); ++word) {
            while (stale_[word]) {
                const int node = 64 * word + __builtin_ctzll(stale_[word]);
                stale_[word] &= stale_[word] - 1;
                set(node, read(operands_[node].first) & read(operands_[node].second));
            }
        }
    }

    Lanes compare() {
        Lanes caught{};
        for (int node : to_compare_) {
            const int output = node - first_output_;
            const Lanes wrong = (values_[node] ^ all(expected_[output])) & alive_;
            if (!any(wrong)) continue;
            for (int lane = 0; lane < LANES; ++lane) {
                if (has(wrong, lane)) std::printf("caught %d %lld %d\n", lane, cycle_, output);
            }
            alive_ &= ~wrong;
            caught |= wrong;
        }
        to_compare_.clear();
        return caught;
    }

    void clock() {
        for (int node : to_clock_) {
            const int flip_flop = node - first_next_;
            const Lanes& lanes = values_[node];
            diverged_[flip_flop] |= lanes ^ all(has(lanes, 0));
            set(1 + inputs_ + flip_flop, lanes);
        }
        to_clock_.clear();
    }

    // These lanes become copies of lane 0, the chip as designed, and so cause no more work.
    void retire(const Lanes& lanes) {
        for (int node : select_) set(node, values_[node] & ~lanes);
        for (int flip_flop = 0; flip_flop < flip_flops_; ++flip_flop) {
            const int node = 1 + inputs_ + flip_flop;
            set(node, (values_[node] & ~lanes) | (all(has(values_[node], 0)) & lanes));
            to_clock_.push_back(first_next_ + flip_flop);
        }
        settle();
        bypass_retired_faults();
        forget_unread_gates();
    }

    // What only the select input decides is constant once all lanes agree on it.
    void bypass_retired_faults() {
        std::vector<int> equal(values_.size());
        std::vector<char> selected(values_.size());
        for (size_t node = 0; node < equal.size(); ++node) equal[node] = 2 * node;
        for (int node : select_) selected[node] = true;
        selected[0] = true;
        for (int node = first_gate_; node < int(equal.size()); ++node) {
            auto& [left, right] = operands_[node];
            left = equal[left >> 1] ^ (left & 1);
            right = equal[right >> 1] ^ (right & 1);
            selected[node] = selected[left >> 1] && selected[right >> 1];
            const bool level = has(values_[node], 0);
            if (selected[node] && !any(values_[node] ^ all(level))) equal[node] = level;
            else if (left == 0 || right == 0) equal[node] = 0;
            else if (left == 1 || right == 1) equal[node] = left == 1 ? right : left;
        }
    }

    void forget_unread_gates() {
        for (auto& readers : readers_) readers.clear();
        for (int node = values_.size() - 1; node >= first_gate_; --node) {
            if (node < first_next_ && readers_[node].empty()) continue;
            const auto [left, right] = operands_[node];
            readers_[left >> 1].push_back(node);
            if (right != left) readers_[right >> 1].push_back(node);
        }
    }

    int inputs_, flip_flops_, first_gate_, first_next_, first_output_;
    int select_[SELECT_BITS];
    long long cycle_ = 0;
    Lanes alive_ = all(true);
    std::vector<Lanes> values_, diverged_;
    std::vector<std::pair<int, int>> operands_;
    std::vector<std::vector<int>> readers_;
    std::vector<uint64_t> stale_;
    std::vector<int> to_clock_, to_compare_;
    std::vector<char> expected_;
};

}  // namespace

int main(int, char** arguments) {
    std::ifstream file(arguments[1]);
    Replay replay(file);
    int64_t cycles, cycle;
    if (!(file >> cycles)) return 1;
    for (int node, level; file >> cycle >> node >> level && cycle < cycles;) {
        replay.run_until(cycle);
        replay.change(node, level);
    }
    replay.run_until(cycles);
    replay.print_diverged();
}
