/* The standard separator routine (IEFSD094). */
#pragma once

#include <fanfold/writer.h>

enum fanfold_result separators_write(const struct fanfold_writer_call *call);
