// Finding the matches of a regular expression, and what their groups hold.
//
// Both matchers give the leftmost match that a backtracking search would find
// first. Both remember, from one match to the next, which states led nowhere,
// so that finding all the matches takes linear time too.
#pragma once
#include "fn.h"
#include "fn_regex_program.h"

namespace qv::regex {

QV_INLINE i64 next_position(Str s, i64 at) { return at + (at < s.size ? decode(s.data + at, end_of(s)).width : 1); }

// A depth-first search that enters no state twice. It is the faster matcher, for
// text that is short enough for its fixed memory.
class Backtracker {
 public:
  enum Outcome { Absent, Found, TooLong };

  QV_INLINE Backtracker(const Program& program, Str s) : program_(program), s_(s) {
    usable_ = s.size < max_visited && (s.size + 1) * program.joins <= max_visited;
    if (usable_) __builtin_memset(visited_, 0, ((s.size + 1) * program.joins + 31) / 32 * 4);
  }

  QV_ROUTINE Outcome find(i64 from, i64* slots) {
    if (!usable_) return TooLong;
    for (i32 i = 0; i < program_.slots; ++i) slots[i] = -1;
    for (; from <= s_.size && !(program_.anchored && from > 0); from = next_position(s_, from)) {
      slots[0] = from = program_.skip(s_, from);
      if (const Outcome outcome = attempt(from, slots); outcome != Absent) return outcome;
    }
    return Absent;
  }

 private:
  static constexpr i64 max_visited = 256 << 10, max_jobs = 2048;

  QV_INLINE Outcome attempt(i64 at, i64* slots) {
    const Program& program = program_;
    const Str s = s_;
    i64 jobs = 0;
    for (i32 pc = 0;;) {
      const Instruction& in = program[pc];
      pc = in.next;
      if (in.join < 0 || visit(at * program.joins + in.join)) {
        if (in.op == Instruction::Rune) {
          if (Char c; at < s.size && program.at<RuneSet>(in.arg)->has((c = decode(s.data + at, end_of(s))).rune)) {
            at += c.width;
            continue;
          }
        } else if (in.op == Instruction::Split || in.op == Instruction::Save) {
          if (jobs == max_jobs) return usable_ = false, TooLong;
          if (in.op == Instruction::Split) jobs_[jobs++] = {in.arg, i32(at)};
          else jobs_[jobs++] = {~in.arg, i32(slots[in.arg])}, slots[in.arg] = at;
          continue;
        } else if (in.op == Instruction::Match) {
          // The next search starts here, where a visited state may be on the way to this match.
          for (i64 bit = at * program.joins; bit < (at + 1) * program.joins; ++bit) visited_[bit >> 5] &= ~(1u << (bit & 31));
          return slots[1] = at, Found;
        } else if (in.op == Instruction::Assert && holds(in.arg, s, at)) {
          continue;
        }
      }
      for (; jobs > 0 && jobs_[jobs - 1].pc < 0; --jobs) slots[~jobs_[jobs - 1].pc] = jobs_[jobs - 1].at;
      if (jobs-- == 0) return Absent;
      pc = jobs_[jobs].pc, at = jobs_[jobs].at;
    }
  }

  QV_INLINE bool visit(i64 bit) {
    if (has_bit(visited_, bit)) return false;
    return visited_[bit >> 5] |= 1u << (bit & 31), true;
  }

  const Program& program_;
  const Str s_;
  bool usable_;
  u32 visited_[max_visited / 32];
  struct {
    i32 pc, at;  // if pc is negative, slot ~pc is to be set back to at
  } jobs_[max_jobs];
};

// Runs all threads in step, best first, in memory that does not grow with the text.
class PikeVm {
 public:
  QV_INLINE PikeVm(const Program& program, Str s) : program_(program), s_(s) {}
  QV_INLINE bool is_open() const { return seen_; }

  QV_ROUTINE bool open(Arena& arena) {
    const i64 size = program_.size, slots = program_.slots;
    i64* memory = arena.take<i64>(size * (6 + 2 * slots) + slots);
    if (!memory) return false;
    const auto cut = [&memory](i64 count) { return (memory += count) - count; };
    seen_ = cut(size), doomed_ = cut(size), stack_ = cut(2 * size), fresh_ = cut(slots);
    now_ = {cut(size), cut(size * slots), 0, 0}, next_ = {cut(size), cut(size * slots), 0, 0};
    __builtin_memset(seen_, 0, size * sizeof(i64));
    for (i64 i = 0; i < slots; ++i) fresh_[i] = -1;
    return true;
  }

  QV_ROUTINE bool find(const Run& run, i64 at, i64* slots) {
    const i64 inherited_at = doomed_at_;
    bool found = false;
    begin(now_, at == inherited_at);
    for (; at <= s_.size && !run.stopped();) {
      const bool may_start = !found && !(program_.anchored && at > 0);
      if (!may_start && now_.count == now_.doomed) break;
      if (may_start) {
        if (now_.count == 0 && at >= inherited_at) at = program_.skip(s_, at), ++generation_;
        fresh_[0] = at;
        add(now_, 0, at, fresh_);
      }
      const Char c = at < s_.size ? decode(s_.data + at, end_of(s_)) : Char{-1, 1};
      begin(next_, at + c.width == inherited_at);
      found |= step(at, c, slots);
      const Threads done = now_;
      now_ = next_, next_ = done, at += c.width;
    }
    return found;
  }

 private:
  // The first threads are doomed: an earlier search followed them past its match,
  // and they failed. They run on only to keep others out of their states.
  struct Threads {
    i64 *pcs, *slots;
    i64 count, doomed;
  };

  QV_INLINE void begin(Threads& list, bool inherits) {
    ++generation_;
    list.count = list.doomed = inherits ? doomed_count_ : 0;
    for (i64 i = 0; i < list.count; ++i) seen_[list.pcs[i] = doomed_[i]] = generation_;
  }

  QV_INLINE bool step(i64 at, Char c, i64* found) {
    for (i64 i = 0; i < now_.count; ++i) {
      const Instruction& in = program_[now_.pcs[i]];
      i64* const slots = i < now_.doomed ? fresh_ : now_.slots + i * program_.slots;
      if (in.op == Instruction::Match) {
        for (i32 k = 0; k < program_.slots; ++k) found[k] = slots[k];
        found[1] = at;
        // If this match stands, the better threads have all failed.
        doomed_at_ = at + c.width, doomed_count_ = next_.count;
        for (i64 k = 0; k < next_.count; ++k) doomed_[k] = next_.pcs[k];
        return true;
      }
      if (c.rune >= 0 && program_.at<RuneSet>(in.arg)->has(c.rune)) add(next_, in.next, at + c.width, slots);
      if (i < now_.doomed) next_.doomed = next_.count;
    }
    return false;
  }

  // Adds the threads that pc leads to without reading. It leaves the slots as they were.
  QV_ROUTINE void add(Threads& list, i64 pc, i64 at, i64* slots) {
    for (i64* top = stack_;;) {
      const Instruction& in = program_[pc];
      if (seen_[pc] != generation_) {
        seen_[pc] = generation_;
        if (in.op == Instruction::Split) {
          top[0] = in.arg, top += 2, pc = in.next;
          continue;
        }
        if (in.op == Instruction::Save) {
          top[0] = ~in.arg, top[1] = slots[in.arg], top += 2, slots[in.arg] = at, pc = in.next;
          continue;
        }
        if (in.op == Instruction::Assert && holds(in.arg, s_, at)) {
          pc = in.next;
          continue;
        }
        if (in.op == Instruction::Rune || in.op == Instruction::Match) {
          for (i32 k = 0; k < program_.slots; ++k) list.slots[list.count * program_.slots + k] = slots[k];
          list.pcs[list.count++] = pc;
        }
      }
      for (; top > stack_ && top[-2] < 0; top -= 2) slots[~top[-2]] = top[-1];
      if (top == stack_) return;
      top -= 2, pc = top[0];
    }
  }

  const Program& program_;
  const Str s_;
  i64 *seen_ = nullptr, *doomed_, *stack_, *fresh_;
  i64 generation_ = 0, doomed_at_ = -1, doomed_count_ = 0;
  Threads now_, next_;
};

// The matches that do not overlap, in order. As in Go, an empty match that
// touches the one before does not count.
class Matches {
 public:
  QV_INLINE Matches(Arena& arena, const Program& program, Str s, i64 from)
      : arena_(arena), mark_(arena.mark()), s_(s), from_(from), pike_(program, s), backtracker_(program, s) {
    slots_ = program.slots <= few ? few_slots_ : arena.take<i64>(program.slots);
  }

  QV_ROUTINE bool next() {
    for (const i64 previous_end = end_; slots_ && from_ <= s_.size && find();) {
      end_ = slots_[1];
      from_ = slots_[0] == end_ ? next_position(s_, end_) : end_;
      if (end_ != previous_end) return true;
    }
    return false;
  }

  // Group 0 is the match. The others are those that the program saves, in its order.
  QV_INLINE bool has_group(i64 n) const { return slots_[2 * n] >= 0; }
  QV_INLINE Str group(i64 n) const { return {s_.data + slots_[2 * n], slots_[2 * n + 1] - slots_[2 * n]}; }

  // Gives the arena back all that was taken since the start, if some of it was for matching.
  QV_INLINE bool release() {
    if (slots_ == few_slots_ && !pike_.is_open()) return false;
    return arena_.rewind(mark_), true;
  }

 private:
  QV_INLINE bool find() {
    const Backtracker::Outcome outcome = backtracker_.find(from_, slots_);
    if (outcome != Backtracker::TooLong) return outcome == Backtracker::Found;
    return (pike_.is_open() || pike_.open(arena_)) && pike_.find(arena_.run, from_, slots_);
  }

  static constexpr i32 few = 20;
  Arena& arena_;
  const Arena::Mark mark_;
  const Str s_;
  i64 from_, end_ = -1;
  i64 *slots_, few_slots_[few];
  PikeVm pike_;
  Backtracker backtracker_;
};

}  // namespace qv::regex
