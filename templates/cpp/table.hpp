// ---- Programs as tables: for double-double, and for those that are too long to unroll ----
//
// A table is a list of runs of like instructions. A run is its opcode and its length, then a
// kernel's two sizes, and then the registers that each instruction reads and writes. The registers
// start with the arguments and the constants.

// The first opcodes are sums, by their numbers of terms and of products, added and subtracted.
struct Sum { int added, subtracted, added_products, subtracted_products; };

inline constexpr std::array<Sum, 35> sums = [] {
    std::array<Sum, 35> list{{{0, 1, 0, 0}}};
    for (int digits = 0, next = 1; digits < 4 * 3 * 5 * 5; ++digits) {
        const Sum sum = {digits % 4, digits / 4 % 3, digits / 12 % 5, digits / 60};
        const int products = sum.added_products + sum.subtracted_products;
        if (products == 0 ? sum.added > 0 && sum.added + sum.subtracted <= 3
                          : products <= 4 && sum.added <= 1 && sum.subtracted == 0)
            list[next++] = sum;
    }
    return list;
}();

enum Opcode { op_recip = 35, op_sqrt, op_abs, op_select, op_nullspace, op_solve, op_tan, op_atan, op_exp, op_log };

template <class T, class Word> MINSOLVE_APART void execute(const Word* word, const Word* end, T* registers, T* room) {
    const auto next = [&]() -> T& { return registers[*word++]; };
    while (word < end) {
        const int opcode = int(*word++), count = int(*word++);
        if (opcode == op_nullspace || opcode == op_solve) {
            const int rows = int(*word++), second = int(*word++);
            const int operands = rows * (opcode == op_solve ? rows + second : second);
            const int results = second * (opcode == op_solve ? rows : second - rows);
            for (int done = 0; done < count; ++done) {
                for (int i = 0; i < operands; ++i) room[i] = next();
                if (opcode == op_solve) solve_linear(rows, second, room, room + operands);
                else nullspace(rows, second, room, room + operands);
                for (int i = 0; i < results; ++i) next() = room[operands + i];
            }
            continue;
        }
        for (int done = 0; done < count; ++done) {
            T value{};
            if (opcode < op_recip) {
                const Sum sum = sums[opcode];
                for (int i = 0; i < sum.added; ++i) value = i == 0 ? next() : value + next();
                for (int i = 0; i < sum.subtracted; ++i) value = value - next();
                for (int i = 0; i < sum.added_products + sum.subtracted_products; ++i) {
                    const T factor = i < sum.added_products ? -next() : next();
                    value = less_product(value, factor, next());
                }
            } else if (value = next(); opcode == op_select) {
                const T then = next();
                value = if_positive(value, then, next());
            } else {
                value = opcode == op_recip ? 1.0 / value : opcode == op_sqrt ? sqrt(value) : opcode == op_abs ? abs(value)
                      : opcode == op_tan ? tan(value) : opcode == op_atan ? atan(value) : opcode == op_exp ? exp(value) : log(value);
            }
            next() = value;
        }
    }
}

template <class Table, class T> struct Registers { T values[Table::registers + 1]; };

template <class Table, class T> void run(std::array<const T*, Table::arguments.size()> arguments, T* results) {
    Room<Registers<Table, T>> room;
    T *const registers = room.get().values, *next = registers;
    for (std::size_t array = 0; array < arguments.size(); ++array) {
        for (int i = 0; i < Table::arguments[array]; ++i) *next++ = arguments[array][i];
    }
    for (std::size_t i = 0; i < Table::constants.size(); i += 2) *next++ = all<T>(Table::constants[i], Table::constants[i + 1]);
    execute(Table::code.data(), Table::code.data() + Table::code.size(), registers, registers + Table::kernel_room);
    for (const auto output : Table::outputs) *results++ = registers[output];
}
