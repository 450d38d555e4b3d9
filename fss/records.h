/* A data set's blocks as the indexes of GETREC. */
#pragma once

#include <fanfold/fsi.h>

/* How many indexes of one data set an FSA can hold before GETREC finds no buffer. */
#define RECORDS_MOST_INDEXES 16

struct records;

/* It owns `fd`. */
struct records *records_new(int fd, const struct fsi_dataset *dataset);
void records_free(struct records *records);

/* As fsi_getrec and fsi_freerec. */
enum fanfold_result records_get(struct records *records, uint32_t flags, fsi_record_id record,
                                const struct fsi_index **index);
enum fanfold_result records_put_back(struct records *records, const struct fsi_index *index);
