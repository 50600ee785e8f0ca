#include "base/budget.h"

volatile sig_atomic_t budget_is_spent;
