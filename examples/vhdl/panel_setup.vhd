-- The design under test. After its reset it enables a TPS61177A, sets the current, and saves it.
library ieee;
use ieee.std_logic_1164.all;

entity panel_setup is
  port (
    clk : in std_logic;  -- 1 MHz, so that each cycle is a quarter of an SCL period
    rst : in std_logic;
    current : in std_logic_vector(3 downto 0);
    sda : in std_logic;
    scl_low, sda_low, bl_en, bl_pwm, done, nacked : out std_logic
  );
end entity;

architecture rtl of panel_setup is
  constant WAKE_CYCLES : natural := 100;
  -- The datasheet lets a save take 100 ms.
  constant SAVE_CYCLES : natural := 100_000;
  constant ADDRESS : std_logic_vector(7 downto 0) := x"58";
  constant START : natural := 0;
  constant STOP : natural := 28;

  type step_t is (waking, setting, saving, waiting, finished);
  signal step : step_t;
  signal count : natural range 0 to SAVE_CYCLES;
  signal quarter : natural range 0 to 3;
  signal slot : natural range START to STOP;
  signal message : std_logic_vector(15 downto 0);
  -- SDA in each slot. It is released for the acknowledges.
  signal levels : std_logic_vector(START to STOP);
begin
  message <= x"A10" & current when step = setting else x"FF80";
  levels <= '1' & ADDRESS & '1' & message(15 downto 8) & '1' & message(7 downto 0) & "10";

  process (clk)
  begin
    if rising_edge(clk) then
      case step is
        when waking | waiting =>
          bl_en <= '1';
          if count /= 0 then
            count <= count - 1;
          else
            step <= step_t'succ(step);
          end if;
        when setting | saving =>
          quarter <= (quarter + 1) mod 4;
          case quarter is
            when 0 =>
              if slot /= START then
                scl_low <= '1';
              end if;
            when 1 => sda_low <= not levels(slot);
            when 2 => scl_low <= '0';
            when 3 =>
              slot <= (slot + 1) mod (STOP + 1);
              if slot = START then
                sda_low <= '1';
              elsif slot = STOP then
                sda_low <= '0';
                count <= SAVE_CYCLES;
                step <= step_t'succ(step);
              elsif slot mod 9 = 0 and to_x01(sda) /= '0' then
                nacked <= '1';
              end if;
          end case;
        when finished =>
          bl_pwm <= '1';
          done <= '1';
      end case;

      if rst = '1' then
        step <= waking;
        count <= WAKE_CYCLES;
        quarter <= 0;
        slot <= START;
        (scl_low, sda_low, bl_en, bl_pwm, done, nacked) <= std_logic_vector'("000000");
      end if;
    end if;
  end process;
end architecture;
