/** Of VHDL, up to its 2019 edition. */
const vhdlWords = `abs access after alias all and architecture array assert assume assume_guarantee attribute begin
  block body buffer bus case component configuration constant context cover default disconnect downto else elsif
  end entity exit fairness file for force function generate generic group guarded if impure in inertial inout is
  label library linkage literal loop map mod nand new next nor not null of on open or others out package parameter
  port postponed private procedure process property protected pure range record register reject release rem report
  restrict restrict_guarantee return rol ror select sequence severity shared signal sla sll sra srl strong subtype
  then to transport type unaffected units until use variable view vmode vpkg vprop vunit wait when while with xnor
  xor`;

/** Of BSDL, in the editions of IEEE 1149.1 from 1990 to 2013. */
const bsdlWords = `at_pins bidir bidir_in bidir_out both boundary boundary_cells boundary_length boundary_register
  boundary_segment broadcastfield broadcastvalues bscan_inst bsdl_extension bypass cap cap_data captures cell_data
  cell_info cell_type chreset clamp clamp_hold clamp_release clock clock_info clock_level compliance_patterns
  component_conformance control controlr delaypo design_warning device_id domain domain_external domctrl dompor
  ecid ecidcode expect_data expect0 expect1 extest hierreset highz ic_reset id_bits id_string idcode idcode_register
  init_data init_run init_setup init_setup_clamp init_status input instruction_capture instruction_disable
  instruction_guard instruction_length instruction_opcode instruction_private instruction_sequence
  instruction_usage internal intest intest_execution keeper linkage_buffer linkage_in linkage_inout
  linkage_mechanical linkage_out low mon nopi nopo noretain noupd observe_only observing one one_hot open0 open1
  openx output2 output3 physical_pin_map pi pin_map pin_map_string po por_reset porreset port_grouping power_0
  power_neg power_port_association power_pos preload pull0 pull1 pulse0 pulse1 register_access register_assembly
  register_association register_constraints register_fields register_mnemonics reset_select resetval runbist
  runbist_execution safe sample segment segmux segsel segstart selectfield selectmux selectvalues sysclock
  sysclock_requirements tap_scan_clock tap_scan_in tap_scan_mode tap_scan_out tap_scan_reset tapreset tie0 tie1
  tmp_status trst_reset trstreset upd user usercode usercode_register vref_in vref_out wait_duration weak0 weak1 x
  z zero differential_current differential_voltage`;

/** A port of one of these names would hide a type, a value or the pin map that the file uses. */
const usedWords = 'bit bit_vector boolean false integer real string true unpackaged std work';

const reserved = new Set(`${vhdlWords} ${bsdlWords} ${usedWords}`.split(/\s+/));

/** Names in BSDL are case-blind, start with a letter, and hold only letters, digits and single underscores. */
export function bsdlNamesOf(wanted: readonly string[]): string[] {
  const taken = new Set<string>();
  const claim = (name: string): string | undefined => {
    const key = name.toLowerCase();
    if (taken.has(key) || reserved.has(key) || /^bc_\d\d?$/.test(key)) return undefined;
    taken.add(key);
    return name;
  };
  const bases = wanted.map((name) =>
    name
      .replace(/[^a-z\d]+/gi, '_')
      .replace(/^_|_$/g, '')
      .replace(/^(?![a-z])|^(?=std_(1149|1532)(_|$))/i, 'p'),
  );
  // A name that can stay as it is has the first claim.
  const kept = wanted.map((name, at) => (name === bases[at] ? claim(name) : undefined));
  return bases.map((base, at) => {
    let name = kept[at] ?? claim(base);
    for (let suffix = 1; name === undefined; suffix++) name = claim(`${base}_${suffix}`);
    return name;
  });
}
