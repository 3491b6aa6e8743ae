#include "source.hpp"

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <stdexcept>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace fzn {

const char *const integer_range = "Gecode's integers have 32 bits, from -2147483646 to 2147483646";

namespace {

using Token = std::string_view;

constexpr long long greatest_integer = 2147483646;
// No shorter literal is out of range, even in hexadecimal.
constexpr size_t long_literal = 10;

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
bool is_number(Token token) { return is_digit(token[token.size() > 1 && token[0] == '-']); }

class Lexer {
public:
    explicit Lexer(const std::string &text) : text_(text) {}

    // A name, a number, a string or one other character. It is empty at the end of the text.
    Token next() {
        while (std::isspace(at(0)) || at(0) == '%') {
            place_ = at(0) == '%' ? std::min(text_.find('\n', place_), text_.size()) : place_ + 1;
        }
        if (place_ == text_.size()) return {};
        size_t size = 1;
        if (at(0) == '"') {
            while (at(size) && at(size) != '"') size += at(size) == '\\' ? 2 : 1;
            ++size;
        } else if (is_digit(at(at(0) == '-'))) {
            const auto is_inner_mark = [&] {
                const bool is_sign = at(size) == '+' || at(size) == '-';
                return (at(size) == '.' || (is_sign && std::tolower(at(size - 1)) == 'e')) &&
                       is_digit(at(size + 1));
            };
            while (std::isalnum(at(size)) || is_inner_mark()) ++size;
        } else if (std::isalpha(at(0)) || at(0) == '_') {
            while (std::isalnum(at(size)) || at(size) == '_') ++size;
        }
        const Token token = Token(text_).substr(place_, size);
        place_ += token.size();
        return token;
    }

    size_t line() const { return 1 + std::count(text_.begin(), text_.begin() + place_, '\n'); }

private:
    unsigned char at(size_t ahead) const {
        return place_ + ahead < text_.size() ? text_[place_ + ahead] : 0;
    }

    const std::string &text_;
    size_t place_ = 0;
};

bool is_out_of_range(Token token) {
    if (token.size() < long_literal || !is_number(token)) return false;
    const std::string literal(token);
    char *end;
    const long long value = std::strtoll(literal.c_str(), &end, 0);
    return *end == 0 && (value > greatest_integer || value < -greatest_integer);
}

} // namespace

Source scan(const std::string &text) {
    Source source;
    std::unordered_map<Token, Token> parameters;
    // Of the item so far: its first tokens, and its last two.
    std::vector<Token> opening;
    Token before_last, last;
    Lexer lexer(text);
    for (Token token = lexer.next(); !token.empty(); token = lexer.next()) {
        if (is_out_of_range(token))
            throw std::range_error("line " + std::to_string(lexer.line()) + " has the integer " +
                                   std::string(token) + ", but " + integer_range);
        if (token != ";") {
            if (opening.size() < 4) opening.push_back(token);
            before_last = last;
            last = token;
            continue;
        }
        opening.resize(4);
        if (opening[0] == "int" || opening[0] == "float") {
            parameters[opening[2]] = last;
        } else if (opening[0] == "var" && opening[1] == "int" && before_last != "=") {
            if (source.unbounded_variable.empty()) source.unbounded_variable = opening[3];
        } else if (opening[0] == "constraint") {
            source.has_floats |= opening[1].find("float") != Token::npos;
        } else if (opening[0] == "solve") {
            source.constant_objective = is_number(last) ? last : parameters[last];
        }
        opening.clear();
    }
    return source;
}

} // namespace fzn
