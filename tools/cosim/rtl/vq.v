// The distortion core: one datapath for all five methods.
//
//   spectral             SEGMENTS 1
//   segmental            SEGMENTS ranges, with STRIDE equal to CODEWORDS
//   overlapped           the same with a shorter STRIDE
//   probability-tables   TABLES 1: a time cost is added after the minimum
//   time-components      COMPONENTS 1 or 2: the nearest one's weight * (frame - time)^2 is added before it
//
// For each frame: LOAD takes a cycle a value; then, for each word, TERM takes a cycle for each dimension and
// time component of each codeword, and ADD takes one.
module vq #(
    parameter WORDS = 3,
    parameter FRAMES = 40,
    parameter DIMENSIONS = 16,
    parameter CODEWORDS = 16,  // that a frame searches
    parameter SEGMENTS = 4,
    parameter STRIDE = 14,  // codewords from one segment's first to the next one's
    parameter TABLES = 0,
    parameter COMPONENTS = 0,
    parameter SQUARED = 1,  // l2, or else l1
    parameter FEATURE_BITS = 8,
    parameter ROM_BITS = 8,
    parameter MINIMUM_BITS = 20,  // holds the most that a frame can add
    parameter SCORE_BITS = 26,
    parameter ADDRESS_BITS = 12,
    parameter CODEWORDS_START = 0,  // the regions of the ROM's address map
    parameter TIME_COSTS_START = 0,
    parameter TIMES_START = 0,
    parameter TIME_WEIGHTS_START = 0,
    parameter WORD_BITS = $clog2(WORDS + 1)
) (
    input clock,
    input reset,
    input start,  // the search begins in the next cycle
    output busy,
    output finishing,  // its last cycle
    output [$clog2(FRAMES*DIMENSIONS)-1:0] feature_address,
    input [FEATURE_BITS-1:0] feature,
    output [ADDRESS_BITS-1:0] rom_address,
    input [ROM_BITS-1:0] rom_data,
    output [ADDRESS_BITS-1:0] weight_address,
    input [ROM_BITS-1:0] weight_data,
    output reg added,  // `minimum` has just been added to a score
    output reg [MINIMUM_BITS-1:0] minimum,
    input [WORD_BITS-1:0] score_word,
    output [SCORE_BITS-1:0] score,
    output reg overflow
);
    localparam [1:0] IDLE = 0, LOAD = 1, TERM = 2, ADD = 3;
    localparam BITS = FEATURE_BITS > ROM_BITS ? FEATURE_BITS : ROM_BITS;
    localparam CODEBOOK = CODEWORDS + (SEGMENTS - 1) * STRIDE;
    localparam STEPS = DIMENSIONS + COMPONENTS;
    localparam FRAME_BITS = $clog2(FRAMES);

    reg [1:0] state;
    reg [FRAME_BITS-1:0] frame;
    reg [FRAME_BITS:0] phase;  // frame * SEGMENTS, modulo FRAMES
    reg [WORD_BITS-1:0] word;
    reg [$clog2(CODEBOOK+1)-1:0] first, codeword, nearest;  // the last two count from `first`
    reg [$clog2(STEPS+1)-1:0] step;
    reg [BITS-1:0] values[0:DIMENSIONS-1];
    reg [MINIMUM_BITS-1:0] partial;
    reg [SCORE_BITS-1:0] scores[0:WORDS-1];

    wire timing = COMPONENTS != 0 && step >= DIMENSIONS;
    wire last_word = word == WORDS - 1;
    assign busy = state != IDLE;
    assign finishing = state == ADD && last_word && frame == FRAMES - 1;
    assign score = scores[score_word];

    wire [ADDRESS_BITS-1:0] row = word * CODEBOOK + first + codeword;
    wire [ADDRESS_BITS-1:0] component = timing ? row * COMPONENTS + step - DIMENSIONS : 0;
    assign feature_address = frame * DIMENSIONS + step;
    assign weight_address = TIME_WEIGHTS_START + component;
    assign rom_address = TABLES && state == ADD ? TIME_COSTS_START + (word * CODEBOOK + nearest) * FRAMES + frame
        : timing ? TIMES_START + component : CODEWORDS_START + row * DIMENSIONS + step;

    // The narrower of a feature and a cell repeats its bits, which keeps both zero and full scale.
    localparam FEATURE_COPIES = (BITS + FEATURE_BITS - 1) / FEATURE_BITS;
    localparam ROM_COPIES = (BITS + ROM_BITS - 1) / ROM_BITS;
    wire [BITS-1:0] wide_feature = {FEATURE_COPIES{feature}} >> (FEATURE_COPIES * FEATURE_BITS - BITS);
    wire [BITS-1:0] wide_cell = {ROM_COPIES{rom_data}} >> (ROM_COPIES * ROM_BITS - BITS);

    // One subtractor and one squarer serve both dimensions and time components.
    localparam TIME_FRACTION = COMPONENTS != 0 ? ROM_BITS - FRAME_BITS : 0;
    wire [BITS-1:0] heard = timing ? frame << TIME_FRACTION : values[step];
    wire [BITS-1:0] stored = timing ? rom_data : wide_cell;
    wire [BITS-1:0] gap = heard > stored ? heard - stored : stored - heard;
    wire [2*BITS-1:0] square = gap * gap;

    wire [MINIMUM_BITS-1:0] cost;  // of the table in ADD, or of the nearest time component so far in TERM
    generate
        if (TABLES || COMPONENTS != 0) begin : time_costs
            localparam COST_BITS = SQUARED ? 2 * BITS + 3 : BITS + 6;
            localparam MANTISSA_BITS = ROM_BITS - 4, VALUE_BITS = ROM_BITS + 11;
            localparam WEIGHT_FRACTION = 2;

            // A minifloat has a 4-bit exponent and a hidden one, and its full scale is the cost's.
            wire [ROM_BITS-1:0] code = TABLES ? rom_data : weight_data;
            wire [3:0] exponent = code[ROM_BITS-1:MANTISSA_BITS];
            wire [VALUE_BITS-1:0] value = {exponent != 0, code[MANTISSA_BITS-1:0]} << (exponent - (exponent != 0));

            if (TABLES) begin : tables
                wire [VALUE_BITS+COST_BITS-1:0] scaled = {value, {COST_BITS{1'b0}}} >> VALUE_BITS;
                assign cost = scaled[COST_BITS-1:0];
            end else begin : components
                wire [VALUE_BITS+2*BITS-1:0] product = value * square;
                wire [VALUE_BITS+2*BITS+COST_BITS-1:0] scaled =
                    {product, {COST_BITS{1'b0}}} >> (VALUE_BITS + WEIGHT_FRACTION + 2 * TIME_FRACTION);
                wire [COST_BITS-1:0] saturated = |(scaled >> COST_BITS) ? {COST_BITS{1'b1}} : scaled[COST_BITS-1:0];
                reg [BITS-1:0] first_gap;
                reg [COST_BITS-1:0] first_cost;
                always @(posedge clock) if (step == DIMENSIONS) {first_gap, first_cost} <= {gap, saturated};
                assign cost = step == DIMENSIONS || gap < first_gap ? saturated : first_cost;
            end
        end else begin : no_time_costs
            assign cost = 0;
        end
    endgenerate

    wire [MINIMUM_BITS-1:0] distance = partial + (timing ? cost : SQUARED ? square : gap);
    wire [MINIMUM_BITS-1:0] addend = TABLES && state == ADD ? minimum + cost : minimum;
    wire [(SCORE_BITS > MINIMUM_BITS ? SCORE_BITS : MINIMUM_BITS):0] sum = (frame == 0 ? 1'b0 : scores[word]) + addend;
    wire saturates = |(sum >> SCORE_BITS);
    wire next_segment = phase + SEGMENTS >= FRAMES;

    always @(posedge clock) begin
        added <= state == ADD;
        if (reset) state <= IDLE;
        else
            case (state)
                IDLE:
                if (start) begin
                    {frame, phase, word, first, codeword, step, partial, overflow} <= 0;
                    state <= LOAD;
                end
                LOAD: begin
                    values[step] <= wide_feature;
                    step <= step == DIMENSIONS - 1 ? 1'b0 : step + 1'b1;
                    if (step == DIMENSIONS - 1) state <= TERM;
                end
                TERM:
                if (step != STEPS - 1) begin
                    step <= step + 1'b1;
                    if (!timing) partial <= distance;
                end else begin
                    {step, partial} <= 0;
                    if (codeword == 0 || distance < minimum) {minimum, nearest} <= {distance, codeword};
                    codeword <= codeword == CODEWORDS - 1 ? 1'b0 : codeword + 1'b1;
                    if (codeword == CODEWORDS - 1) state <= ADD;
                end
                ADD: begin
                    minimum <= addend;
                    scores[word] <= saturates ? {SCORE_BITS{1'b1}} : sum[SCORE_BITS-1:0];
                    if (saturates) overflow <= 1;
                    word <= last_word ? 1'b0 : word + 1'b1;
                    state <= finishing ? IDLE : last_word ? LOAD : TERM;
                    if (last_word) begin
                        frame <= frame + 1'b1;
                        phase <= next_segment ? phase + SEGMENTS - FRAMES : phase + SEGMENTS;
                        if (next_segment) first <= first + STRIDE;
                    end
                end
            endcase
    end
endmodule
