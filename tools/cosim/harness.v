// Wires the RTL as on the chip, and stands in for the sequencer and the analog blocks: it plays the recorded
// levels and VQ-memory codes. It sees none of the expected values or cycles.
//
// A master cycle is two units of time. Inputs change, and outputs are read, at the clock's falling edge.
module harness;
    `include "parameters.vh"

    localparam COUNT_BITS = $clog2(STORE_FRAMES + 1), SAMPLE_BITS = $clog2(STORE_FRAMES + FLUSH_FRAMES + 1);
    localparam ADDRESS_BITS = $clog2(ROM_CELLS + 1), WORD_BITS = $clog2(WORDS + 1);

    reg clock = 0, reset = 1, frame_ends = 0, pass_starts = 0, sample_ends = 0;
    reg [LEVEL_BITS-1:0] level, levels[0:LEVELS-1];
    reg [FEATURE_BITS-1:0] codes[0:CODES], vq_memory[0:FRAMES*BANDS-1];
    reg [63:0] replay_cycles[0:BANDS-1];  // of an envelope sample, in each pass
    integer band = 0, heard = 0, writes = 0;
    reg [63:0] edges = 0;

    wire closed, writing, write_starts, pass_finishing, searching, search_finishing, added, ready, comparing, decided;
    wire [COUNT_BITS-1:0] length;
    wire [SAMPLE_BITS-1:0] samples = length + FLUSH_FRAMES;
    wire [$clog2(FRAMES)-1:0] frame;
    wire [$clog2(FRAMES*BANDS)-1:0] feature_address;
    wire [$clog2(FRAMES*BANDS)-1:0] write_address = frame * BANDS + band;
    wire [ADDRESS_BITS-1:0] search_address, weight_address, threshold_address;
    wire [ROM_BITS-1:0] rom_data, weight_data;
    wire [WORD_BITS-1:0] score_word;
    wire [SCORE_BITS-1:0] score;
    wire search_starts = pass_finishing && band == BANDS - 1;

    endpoint #(
        .VERSION(VERSION), .LEVEL_BITS(LEVEL_BITS), .START_LEVEL(START_LEVEL), .PULSE_LEVEL(PULSE_LEVEL),
        .END_LEVEL(END_LEVEL), .STORE_FRAMES(STORE_FRAMES), .BACKUP_FRAMES(BACKUP_FRAMES),
        .MAX_PAUSE_FRAMES(MAX_PAUSE_FRAMES), .MIN_PULSE_FRAMES(MIN_PULSE_FRAMES)
    ) endpoint (
        .clock, .reset(reset || search_finishing), .frame_ends, .level, .state(), .closed, .length, .written()
    );

    downsampler #(
        .FRAMES(FRAMES), .LINEAR(LINEAR), .WRITE_CYCLES(WRITE_CYCLES), .COUNT_BITS(SAMPLE_BITS)
    ) downsampler (
        .clock, .reset, .start(pass_starts), .samples, .sample_ends, .writing, .write_starts, .frame,
        .index(), .remainder(), .finishing(pass_finishing)
    );

    rom #(.CELLS(ROM_CELLS), .BITS(ROM_BITS)) rom (
        .address(ready ? search_address : threshold_address), .data(rom_data), .weight_address, .weight_data
    );

    vq #(
        .WORDS(WORDS), .FRAMES(FRAMES), .DIMENSIONS(BANDS), .CODEWORDS(CODEWORDS), .SEGMENTS(SEGMENTS),
        .STRIDE(STRIDE), .TABLES(TABLES), .COMPONENTS(COMPONENTS), .SQUARED(SQUARED), .FEATURE_BITS(FEATURE_BITS),
        .ROM_BITS(ROM_BITS), .MINIMUM_BITS(MINIMUM_BITS), .SCORE_BITS(SCORE_BITS), .ADDRESS_BITS(ADDRESS_BITS),
        .CODEWORDS_START(CODEWORDS_START), .TIME_COSTS_START(TIME_COSTS_START), .TIMES_START(TIMES_START),
        .TIME_WEIGHTS_START(TIME_WEIGHTS_START)
    ) vq (
        .clock, .reset, .start(search_starts), .busy(searching), .finishing(search_finishing), .feature_address,
        .feature(vq_memory[feature_address]), .rom_address(search_address), .rom_data, .weight_address,
        .weight_data, .added, .minimum(), .score_word, .score, .overflow()
    );

    decision #(
        .WORDS(WORDS), .SCORE_BITS(SCORE_BITS), .MAX_SCORE(MAX_SCORE), .MIN_MARGIN(MIN_MARGIN),
        .TRAINED_MAX_SCORE(TRAINED_MAX_SCORE), .TRAINED_MIN_MARGIN(TRAINED_MIN_MARGIN), .ROM_BITS(ROM_BITS),
        .ADDRESS_BITS(ADDRESS_BITS), .THRESHOLDS_START(THRESHOLDS_START), .THRESHOLD_DIGITS(THRESHOLD_DIGITS)
    ) decision (
        .clock, .reset, .ready, .rom_address(threshold_address), .rom_data, .start(search_finishing), .comparing,
        .score_word, .score, .decided, .word(), .rejected()
    );

    // The bench wakes only when one of these changes, and then reads `cycle` and the blocks' ports.
    reg on_frame = 0, on_close = 0, on_write = 0, on_minimum = 0, on_search = 0, on_score = 0, on_decision = 0;
    reg finished = 0;
    time origin, cycle;

    task tick;
        begin
            #1 clock = 1;
            #1 clock = 0;
            edges = edges + 1;
            if (edges > MAX_EDGES) finished = 1;  // the RTL hangs
        end
    endtask

    task announce(inout toggle);
        begin
            cycle = ($time - origin) / 2;
            toggle = !toggle;
        end
    endtask

    // Cycles in which the RTL waits for the analog side. One is clocked, to show that nothing moves.
    task idle(input [63:0] cycles);
        if (cycles != 0) begin
            tick;
            #(2 * (cycles - 1));
        end
    endtask

    task listen;
        begin
            idle(FRAME_CYCLES - 1);
            {frame_ends, level} = {1'b1, levels[heard]};
            tick;
            frame_ends = 0;
            heard = heard + 1;
            announce(on_frame);
        end
    endtask

    task replay;
        reg over;
        begin
            pass_starts = 1;
            tick;
            {pass_starts, over} = 0;
            while (!over)
                if (writing) begin
                    if (write_starts) begin
                        vq_memory[write_address] = codes[writes];
                        writes = writes + 1;
                        announce(on_write);
                    end
                    over = pass_finishing;
                    tick;
                end else begin
                    idle(replay_cycles[band] - 1);
                    sample_ends = 1;
                    tick;
                    sample_ends = 0;
                end
        end
    endtask

    task match;
        begin
            while (searching) begin
                tick;
                if (added) announce(on_minimum);
            end
            announce(on_search);
            while (decided !== 1) begin
                if (comparing) announce(on_score);
                tick;
            end
            announce(on_decision);
        end
    endtask

    initial begin
        $readmemh("endpoint.level.hex", levels);
        if (CODES != 0) $readmemh("vq_memory.code.hex", codes, 0, CODES - 1);
        $readmemh("replay_cycles.hex", replay_cycles);
        tick;
        reset = 0;
        tick;
        while (!ready) tick;
        origin = $time;
        while (heard < LEVELS) begin
            listen;
            if (closed) begin
                announce(on_close);
                for (band = 0; band < BANDS; band = band + 1) replay;
                match;
                idle((FRAME_CYCLES - cycle % FRAME_CYCLES) % FRAME_CYCLES);  // until a frame's edge
            end
        end
        #1 finished = 1;
    end
endmodule
