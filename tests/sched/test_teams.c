/* Real threads on made-up machines: which team does which rows. */
#include "tests/sched/ledger.h"

#include <stdlib.h>

static const char TWO_SOCKETS[] =
    "pack:2 [numa(memory=512GiB)] l3:1(size=32MiB) l2:28(size=1MiB) core:1 pu:1";
static const char EIGHT_NODES[] = "pack:8 [numa] core:2 pu:1";

static void assert_rows_on(const ledger_item *const item, const size_t begin, const size_t end,
                           const int32_t node) {
    for (size_t j = begin; j < end; j++) {
        assert_int_equal(item->row_node[j], node);
    }
}

static void the_topology_has_a_team_per_socket(void **const state) {
    (void)state;
    pretend_machine(TWO_SOCKETS);
    mmpm_topology *topology = NULL;
    assert_int_equal(mmpm_topology_create(0, &topology, NULL), MMPM_OK);
    assert_int_equal(mmpm_topology_teams(topology), 2);
    mmpm_team team = MMPM_INIT(mmpm_team);
    for (uint32_t t = 0; t < 2; t++) {
        assert_int_equal(mmpm_topology_team(topology, t, &team, NULL), MMPM_OK);
        assert_int_equal(team.node, t);
        assert_int_equal(team.threads, 28);
        assert_int_equal(team.memory_bytes, (uint64_t)512 << 30);
        assert_int_equal(team.l2_bytes, 1 << 20);
        assert_int_equal(team.l3_bytes, 32 << 20);
        assert_false(team.bound);
        for (uint32_t i = 0; i < 28; i++) {
            assert_int_equal(team.cpus[i], 28 * t + i);
        }
    }
    assert_int_equal(mmpm_topology_team(topology, 2, &team, NULL), MMPM_ERROR_ARGUMENT);
    mmpm_topology_free(topology);
}

static void one_bootstrap_spans_two_sockets(void **const state) {
    (void)state;
    pretend_machine(TWO_SOCKETS);
    /* Divisible by the threads, not divisible, fewer than the threads, and one. */
    const uint32_t rows[] = {112, 101, 6, 1};
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        ledger *const book = ledger_create(1, rows[i], 1);
        ledger_run(book, 56, MMPM_SCHEDULE_ROWS, 0);
        assert_int_equal(book->report.threads, 56);
        assert_int_equal(book->report.gang, 56);
        assert_rows_on(book->items, 0, rows[i] / 2, 0);
        assert_rows_on(book->items, rows[i] / 2, rows[i], 1);
        free(book);
    }
}

static void eight_nodes_each_take_a_block_of_rows(void **const state) {
    (void)state;
    pretend_machine(EIGHT_NODES);
    ledger *const book = ledger_create(3, 43, 2);
    ledger_run(book, 16, MMPM_SCHEDULE_ROWS, 0);
    for (size_t node = 0; node < 8; node++) {
        assert_rows_on(&book->items[2], 43 * node / 8, 43 * (node + 1) / 8, (int32_t)node);
    }
    free(book);
}

static void uneven_teams_take_rows_in_proportion(void **const state) {
    (void)state;
    pretend_machine(TWO_SOCKETS);
    ledger *const book = ledger_create(1, 50, 1);
    ledger_run(book, 5, MMPM_SCHEDULE_ROWS, 0);
    assert_rows_on(book->items, 0, 30, 0);
    assert_rows_on(book->items, 30, 50, 1);
    free(book);
}

static void hybrid_gangs_stay_inside_their_team(void **const state) {
    (void)state;
    pretend_machine(TWO_SOCKETS);
    const uint32_t asked[] = {0, 3, 4};
    const uint32_t got[] = {6, 3, 3};
    for (size_t k = 0; k < sizeof asked / sizeof *asked; k++) {
        ledger *const book = ledger_create(8, 20, 2);
        ledger_run(book, 12, MMPM_SCHEDULE_HYBRID, asked[k]);
        assert_int_equal(book->report.gang, got[k]);
        for (size_t i = 0; i < 8; i++) {
            assert_int_equal(book->items[i].width, got[k]);
            assert_rows_on(&book->items[i], 0, 20, book->items[i].row_node[0]);
        }
        free(book);
    }
}

static void a_gang_wider_than_a_team_takes_neighbouring_nodes(void **const state) {
    (void)state;
    pretend_machine(EIGHT_NODES);
    ledger *const book = ledger_create(4, 8, 1);
    ledger_run(book, 16, MMPM_SCHEDULE_HYBRID, 4);
    for (size_t i = 0; i < 4; i++) {
        const int32_t node = book->items[i].row_node[0];
        assert_int_equal(node % 2, 0);
        assert_rows_on(&book->items[i], 0, 4, node);
        assert_rows_on(&book->items[i], 4, 8, node + 1);
    }
    free(book);
}

static void nodes_that_share_cpus_book_them_once(void **const state) {
    (void)state;
    pretend_machine("[numa] pack:2 [numa] [numa] core:3 pu:1");
    mmpm_topology *topology = NULL;
    assert_int_equal(mmpm_topology_create(0, &topology, NULL), MMPM_OK);
    assert_int_equal(mmpm_topology_teams(topology), 2);
    ledger *const book = ledger_create(1, 6, 1);
    book->job.topology = topology;
    assert_int_equal(stop_pretending(NULL), 0); /* the job's topology must be what counts */
    ledger_run(book, 0, MMPM_SCHEDULE_ROWS, 0);
    for (uint32_t t = 0; t < 2; t++) {
        mmpm_team team = MMPM_INIT(mmpm_team);
        assert_int_equal(mmpm_topology_team(topology, t, &team, NULL), MMPM_OK);
        assert_int_equal(team.node, 2 * t);
        assert_int_equal(team.threads, 3);
        assert_rows_on(book->items, 3 * t, 3 * t + 3, team.node);
    }
    free(book);
    mmpm_topology_free(topology);
}

static void interleaved_numbers_and_hyperthreads_are_seen_through(void **const state) {
    (void)state;
    pretend_machine("pack:2 [numa] core:2 pu:2(indexes=0,4,2,6,1,5,3,7)");
    mmpm_topology *topology = NULL;
    assert_int_equal(mmpm_topology_create(4, &topology, NULL), MMPM_OK);
    for (uint32_t t = 0; t < 2; t++) {
        mmpm_team team = MMPM_INIT(mmpm_team);
        assert_int_equal(mmpm_topology_team(topology, t, &team, NULL), MMPM_OK);
        assert_int_equal(team.threads, 2);
        assert_int_equal(team.cpus[0], t);
        assert_int_equal(team.cpus[1], t + 2);
    }
    mmpm_topology_free(topology);
}

static void siblings_wait_while_cores_work(void **const state) {
    (void)state;
    pretend_machine("pack:2 [numa] core:2 pu:2");
    for (size_t count = 1; count <= 9; count++) {
        ledger *const book = ledger_create(count, 12, 2);
        ledger_run(book, 8, MMPM_SCHEDULE_HYBRID, 0);
        assert_int_equal(book->report.gang, count == 1 ? 2 : 4);
        free(book);
    }
}

static void a_wide_gang_takes_a_tile_for_each_thread(void **const state) {
    (void)state;
    pretend_machine(TWO_SOCKETS);
    ledger *const book = ledger_create(60, 4, 2);
    book->job.tile_per_thread = 2;
    ledger_run(book, 10, MMPM_SCHEDULE_ROWS, 0);
    assert_int_equal(book->items->tile, 20);
    free(book);
    /* Gangs of 3 and 2, each of which has memory for its own width only. */
    ledger *const uneven = ledger_create(60, 4, 2);
    uneven->job.tile_per_thread = 2;
    ledger_run(uneven, 5, MMPM_SCHEDULE_HYBRID, 0);
    free(uneven);
}

#define TEST(name) cmocka_unit_test_teardown(name, stop_pretending)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(the_topology_has_a_team_per_socket),
        TEST(one_bootstrap_spans_two_sockets),
        TEST(eight_nodes_each_take_a_block_of_rows),
        TEST(uneven_teams_take_rows_in_proportion),
        TEST(hybrid_gangs_stay_inside_their_team),
        TEST(a_gang_wider_than_a_team_takes_neighbouring_nodes),
        TEST(nodes_that_share_cpus_book_them_once),
        TEST(interleaved_numbers_and_hyperthreads_are_seen_through),
        TEST(siblings_wait_while_cores_work),
        TEST(a_wide_gang_takes_a_tile_for_each_thread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
