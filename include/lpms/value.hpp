// The value of a setting, and its way to and from C.

#ifndef LPMS_VALUE_HPP
#define LPMS_VALUE_HPP

#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "error.hpp"
#include "owner.hpp"

namespace lpms {

/// x, y and z.
using Vector = std::array<double, 3>;

/// Three rows.
using Matrix = std::array<Vector, 3>;

/// A set or a list of words.
using Words = std::vector<std::string>;

/// The value of any setting, in its unit: a bool, double, std::string, Words, Vector or Matrix.
///
/// Each converts to it, and so do {"acc", "quat"}, {x, y, z} and three rows in braces.
class Value {
public:
    template <class Number, std::enable_if_t<std::is_arithmetic_v<Number>, int> = 0>
    Value(Number number)
        : held_(
              static_cast<std::conditional_t<std::is_same_v<Number, bool>, bool, double>>(number)) {
    }
    Value(const char *text) : held_(std::string(text)) {}
    Value(std::string_view text) : held_(std::string(text)) {}
    Value(std::string text) : held_(std::move(text)) {}
    Value(Words words) : held_(std::move(words)) {}
    Value(const Vector &vector) : held_(vector) {}
    Value(const Matrix &matrix) : held_(matrix) {}
    Value(double x, double y, double z) : held_(Vector{x, y, z}) {}
    Value(const Vector &top, const Vector &middle, const Vector &bottom)
        : held_(Matrix{top, middle, bottom}) {}
    // A template, so that {0, 0, 0} is a vector and not three null pointers.
    template <class Char>
    Value(std::initializer_list<const Char *> words) : held_(Words(words.begin(), words.end())) {}

    /// Whether it holds a `T`, which is one of the six types.
    template <class T>
    bool is() const noexcept {
        return std::holds_alternative<T>(held_);
    }

    /// What it holds. Throws ErrorCode::invalid_argument unless that is a `T`.
    template <class T>
    T as() const {
        if (!is<T>()) {
            static constexpr const char *types[] = {"bool",        "double",       "std::string",
                                                    "lpms::Words", "lpms::Vector", "lpms::Matrix"};
            throw Error(ErrorCode::invalid_argument,
                        std::string("the type of this value is ") + types[held_.index()]);
        }
        return std::get<T>(held_);
    }

    friend bool operator==(const Value &a, const Value &b) { return a.held_ == b.held_; }
    friend bool operator!=(const Value &a, const Value &b) { return a.held_ != b.held_; }

private:
    std::variant<bool, double, std::string, Words, Vector, Matrix> held_;
};

/// A setting as it was read from a sensor.
struct Reading {
    std::string name; ///< Such as "outputs".
    Value value;      ///< In the setting's unit.
    std::string text; ///< The value spelled out, such as "acc,quat"; set() takes it back exactly.
};

namespace detail {

using ValueList = Owner<lpms_value_list, lpms_value_list_free>;

inline Words split(std::string_view text) {
    Words words;
    for (std::size_t start = 0; start < text.size(); start += words.back().size() + 1) {
        words.emplace_back(text.substr(start, text.find(',', start) - start));
    }
    return words;
}

inline std::string join(const Words &words) {
    std::string text;
    for (const std::string &word : words) {
        text += (&word == &words.front() ? "" : ",") + word;
    }
    return text;
}

inline Value from_c(const lpms_value &raw) {
    const auto row = [&](std::size_t first) {
        return Vector{raw.numbers[first], raw.numbers[first + 1], raw.numbers[first + 2]};
    };
    switch (raw.form) {
    case LPMS_VALUE_SWITCH:
        return raw.numbers[0] != 0;
    case LPMS_VALUE_NUMBER:
        return raw.numbers[0];
    case LPMS_VALUE_WORDS:
        return split(raw.text);
    case LPMS_VALUE_NUMBERS:
        if (raw.count == 3) {
            return row(0);
        }
        if (raw.count == 9) {
            return Matrix{row(0), row(3), row(6)};
        }
        [[fallthrough]]; // Text can hold any shape that a later library adds.
    case LPMS_VALUE_TEXT:
    default:
        return raw.text;
    }
}

inline std::vector<Reading> readings_of(const ValueList &list) {
    const auto count = get<std::uint32_t>(lpms_value_list_count, list.get());
    std::vector<Reading> readings;
    for (std::uint32_t index = 0; index < count; ++index) {
        const auto raw = get<lpms_value>(lpms_value_list_get, list.get(), index);
        readings.push_back({raw.name, from_c(raw), raw.text});
    }
    return readings;
}

inline void append(const ValueList &list, const std::string &name, const Value &value) {
    const char *const c_name = c_text(name, "a setting's name");
    const auto add_text = [&](const std::string &text) {
        check(lpms_value_list_add_text(list.get(), c_name, c_text(text, "a value")));
    };
    const auto add_numbers = [&](std::initializer_list<double> numbers) {
        check(lpms_value_list_add_numbers(list.get(), c_name, numbers.begin(),
                                          static_cast<std::uint32_t>(numbers.size())));
    };
    if (value.is<bool>()) {
        add_text(value.as<bool>() ? "on" : "off");
    } else if (value.is<double>()) {
        add_numbers({value.as<double>()});
    } else if (value.is<Words>()) {
        add_text(join(value.as<Words>()));
    } else if (value.is<Vector>()) {
        const auto [x, y, z] = value.as<Vector>();
        add_numbers({x, y, z});
    } else if (value.is<Matrix>()) {
        const auto [a, b, c] = value.as<Matrix>();
        add_numbers({a[0], a[1], a[2], b[0], b[1], b[2], c[0], c[1], c[2]});
    } else {
        add_text(value.as<std::string>());
    }
}

} // namespace detail

} // namespace lpms

#endif
