// Sets of single-bit enumerators.

#ifndef LPMS_FLAGS_HPP
#define LPMS_FLAGS_HPP

#include <cstdint>
#include <initializer_list>

namespace lpms {

/// A set of `Flag` values.
template <class Flag>
class Flags {
public:
    constexpr Flags() noexcept = default;
    constexpr explicit Flags(std::uint32_t bits) noexcept : bits_(bits) {}
    constexpr Flags(std::initializer_list<Flag> flags) noexcept {
        for (const Flag flag : flags) {
            bits_ |= static_cast<std::uint32_t>(flag);
        }
    }

    constexpr bool has(Flag flag) const noexcept {
        return (bits_ & static_cast<std::uint32_t>(flag)) != 0;
    }

    /// The set as the C library's bits.
    constexpr std::uint32_t bits() const noexcept { return bits_; }

    friend constexpr bool operator==(Flags a, Flags b) noexcept { return a.bits_ == b.bits_; }
    friend constexpr bool operator!=(Flags a, Flags b) noexcept { return a.bits_ != b.bits_; }

private:
    std::uint32_t bits_ = 0;
};

} // namespace lpms

#endif
