import fs from 'node:fs';

/** Its sbatch runs `task` for each shard in turn, and every program logs its arguments in `calls`. `others` replaces programs. */
export function writeSlurmStandIns(at, task = 'sh "$script"', queue = '', others = {}) {
  const bodies = {
    sbatch: `for script; do case $script in --array=*) shards=\${script#*=};; esac; done
        case $shards in *-*) shards=$(seq \${shards#*-});; esac
        for SLURM_ARRAY_TASK_ID in $shards; do export SLURM_ARRAY_TASK_ID; ${task}; done; echo 12`,
    squeue: `echo ${queue}`,
    scancel: '',
    ...others,
  };
  for (const [name, body] of Object.entries(bodies))
    fs.writeFileSync(at(name), `#!/bin/sh\necho ${name} "$@" >> ${at('calls')}\n${body}\n`, {
      mode: 0o755,
    });
}
