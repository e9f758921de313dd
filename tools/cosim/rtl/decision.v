// The decision logic: a cycle for each word's score, and one for the thresholds. A tie goes to the lower index.
// Trained thresholds are read from the ROM once, after reset, so that a decision need not wait for them.
module decision #(
    parameter WORDS = 3,
    parameter SCORE_BITS = 26,
    parameter [63:0] MAX_SCORE = {64{1'b1}},
    parameter [63:0] MIN_MARGIN = 0,
    parameter TRAINED_MAX_SCORE = 0,  // take the ROM's instead
    parameter TRAINED_MIN_MARGIN = 0,
    parameter ROM_BITS = 8,
    parameter ADDRESS_BITS = 12,
    parameter THRESHOLDS_START = 0,
    parameter THRESHOLD_DIGITS = 6,
    parameter WORD_BITS = $clog2(WORDS + 1)
) (
    input clock,
    input reset,
    output ready,  // the thresholds are loaded, and the ROM is free
    output [ADDRESS_BITS-1:0] rom_address,
    input [ROM_BITS-1:0] rom_data,
    input start,  // the first score is read in the next cycle
    output reg comparing,
    output reg [WORD_BITS-1:0] score_word,
    input [SCORE_BITS-1:0] score,
    output reg decided,  // for one cycle; `word` and `rejected` hold until the next `start`
    output reg [WORD_BITS-1:0] word,
    output reg rejected
);
    localparam THRESHOLD_BITS = THRESHOLD_DIGITS * ROM_BITS;
    localparam CELLS = TRAINED_MAX_SCORE || TRAINED_MIN_MARGIN ? 2 * THRESHOLD_DIGITS : 0;

    reg [2*THRESHOLD_BITS-1:0] trained;
    reg [$clog2(2*THRESHOLD_DIGITS+1)-1:0] loaded;
    assign ready = loaded == CELLS;
    assign rom_address = THRESHOLDS_START + loaded;

    always @(posedge clock)
        if (reset) loaded <= 0;
        else if (!ready) begin
            trained <= {rom_data, trained[2*THRESHOLD_BITS-1:ROM_BITS]};
            loaded <= loaded + 1'b1;
        end

    wire [63:0] max_score = TRAINED_MAX_SCORE ? trained[0+:THRESHOLD_BITS] : MAX_SCORE;
    wire [63:0] min_margin = TRAINED_MIN_MARGIN ? trained[THRESHOLD_BITS+:THRESHOLD_BITS] : MIN_MARGIN;

    reg [SCORE_BITS-1:0] best, runner_up;
    reg judging;
    wire last = score_word == WORDS - 1;

    always @(posedge clock)
        if (reset) {comparing, judging, decided} <= 0;
        else begin
            decided <= judging;
            judging <= comparing && last;
            if (start) begin
                comparing <= 1;
                {score_word, word} <= 0;
                {best, runner_up} <= {2 * SCORE_BITS{1'b1}};
            end else if (comparing) begin
                if (score < best) {word, best, runner_up} <= {score_word, score, best};
                else if (score < runner_up) runner_up <= score;
                if (last) comparing <= 0;
                else score_word <= score_word + 1'b1;
            end else if (judging) rejected <= best > max_score || (WORDS > 1 && runner_up - best < min_margin);
        end
endmodule
