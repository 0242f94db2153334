# Names that are keywords or macros in C, C++ or Python, and text that tries to leave its comment.
name: class
doc: "*/ #error C /* ??/\n*\\\n/ #error splice\r#error return\n\"\"\"; raise SystemExit # \\N{ \u202E {{ 1 }} é \\"
inputs:
  int: []
  int_: []
  lambda: [2]
  "NULL": []
  I: []
  __LINE__: []
  None: []
unknowns: [double]
equations:
  - double^2 = int + 2 * int_ + 3 * lambda[0] + 4 * lambda[1] + 5 * NULL + 6 * I + 7 * __LINE__ + 8 * None
outputs:
  errno: "[[double, 2 * double, 3 * double], [4, 5, 6]]"
describe:
  int: "*/ #error C\n```\npanic!()\n```\n\"\"\"; raise SystemExit \\"
keep:
  - double > 0
